#include "lang/library/life_data/life_data.hpp"
#include "runtime/core/checks.hpp"

namespace rel::lang {
namespace {

const Choices<Method> methods(method_name, {Method::likelihood, Method::moments, Method::standard, Method::kaplan_meier,
                                            Method::nelson_aalen, Method::johnson, Method::life_table,
                                            Method::completed_curve, Method::turnbull});
const Choices<BoundsMethod> bounds_methods(bounds_name,
                                           {BoundsMethod::automatic, BoundsMethod::profile, BoundsMethod::wald,
                                            BoundsMethod::exact, BoundsMethod::handbook, BoundsMethod::bootstrap,
                                            BoundsMethod::calibrated, BoundsMethod::greenwood, BoundsMethod::kolmogorov,
                                            BoundsMethod::beta_product});

bool has_law(const Fields& fields) { return fields.find("law") != nullptr; }

/// Whether the family that the fields name has a member. One that is not known yet may have any.
bool law_has(const Fields& fields, bool (*belongs_to)(const LawFamily&)) {
  if (!has_law(fields)) return belongs_to(family_of(Family::other));
  const auto* word = fields.find("law")->value.as<std::string>();
  return !word || belongs_to(family_of(*family_named(*word)));
}

bool may_choose(const Fields& fields, std::string_view field, std::string_view word) {
  const Given* given = fields.find(field);
  return given && (!given->value.as<std::string>() || *given->value.as<std::string>() == word);
}

bool may_have_threshold(const Fields& fields) {
  const Given* given = fields.find("threshold");
  return given && (!given->value.as<bool>() || *given->value.as<bool>());
}

/// The public `Method` has no enumerator for a rank regression, whose other options are those of the likelihood.
std::vector<std::string> method_words() {
  std::vector<std::string> words = methods.words();
  words.insert(words.begin() + 1, "rank_regression");
  return words;
}

Value build_estimate(const Call& call) {
  const bool by_ranks = call.chose("method", "rank_regression");
  EstimateOptions options{
      .law = family_in(call),
      .method = by_ranks ? Method::likelihood : call.choice("method", methods).value_or(Method::likelihood),
      .bounds = call.choice("bounds", bounds_methods).value_or(BoundsMethod::automatic),
      .shape = call.optional_number("shape"),
      .interpolate = call.flag("interpolate"),
      .seed = seed_in(call)};
  options.confidence = confidence_in(call, {.two_sided = options.method != Method::standard});
  if (call.has("shape_range")) {
    const Range& range = **call.value("shape_range").as<RangePtr>();
    options.shape_range = Interval{call.read({range.from}, Type::plain, "shape_range"), range.to.value};
  }
  if (call.has("resamples"))
    options.resamples = static_cast<std::size_t>(whole(call.number("resamples"), "resamples", 1));
  if (call.has("degree")) options.degree = static_cast<int>(std::min(99.0, whole(call.number("degree"), "degree")));
  const auto from = test_in(call, "from");
  if (!by_ranks) call.forbid({"regression", "ranks", "ties"}, "without `method = rank_regression`");
  if (is_wider_model(call, *from, options)) return build_wider_estimate(call, from, options);
  if (!from->steps.empty() && options.law) {
    call.reject("from", "the stress of this test rose in steps, so its ages are not lives at any one stress",
                "say how the stress acts, as in `factors = [inverse_power(\"steps\")]`");
  }
  if (!from->steps.empty())
    call.warn(call.span("from"), "this is the curve under the test's own `steps`, and not at any one stress");
  return build_plain_estimate(call, from, options);
}

}  // namespace

std::vector<std::string> fitted_families() {
  std::vector<std::string> names;
  for (const LawFamily& family : families()) {
    if (family.fitting) names.emplace_back(family.name);
  }
  return names;
}

std::optional<Family> family_in(const Call& call) {
  return call.has("law") ? family_named(call.text("law")) : std::nullopt;
}

Confidence confidence_in(const Call& call, Confidence otherwise) {
  return {proper_probability(call.number_or("confidence", otherwise.level), "confidence"),
          call.has("sides") ? call.chose("sides", "two") : otherwise.two_sided};
}

std::uint64_t seed_in(const Call& call) {
  if (!call.has("seed")) return call.seed();
  const double seed = call.number("seed");
  if (seed < 0 || seed > 9e15 || seed != std::floor(seed))
    call.reject("seed", "`seed` must be a whole number from 0 to 9e15");
  return static_cast<std::uint64_t>(seed);
}

void cite_estimate(const std::string& name, Span place, const std::string& title, const TestModel& from,
                   const Account& account, const Context& context) {
  std::string text =
      fmt::format("{}{}, from {}{}.", title, account.method, from.name.empty() ? "" : from.name + ": ", from.counts());
  for (const std::string& assumption : account.assumptions) text += " " + assumption;
  context.note(name.empty() ? "estimate" : name, text);
  for (const std::string& warning : account.warnings) context.warn(place, warning);
}

const MemberTable& estimate_members() {
  static const MemberTable members = [] {
    MemberTable made{"an estimate"};
    const auto add = [&](std::string_view name, std::string_view doc, Member::Condition condition,
                         MemberType type = MemberType::number) {
      const auto get = [name](const Fitted& fit, const Context& context) { return fit.fitted_member(name, context); };
      made.members.push_back(only_if(std::move(condition), member<Fitted>(name, doc, get, type)));
    };
    for (const auto& [row, belongs_to] : LifeModel::law_members())
      add(row.name, row.doc, [belongs = belongs_to](const Fields& fields) { return law_has(fields, belongs); });
    add("loglik", "a law's log-likelihood", has_law);
    add("aic", "its Akaike criterion", has_law);
    add(
        "coefficients", "those of the `factors`, in their order",
        [](const Fields& fields) { return fields.find("factors") != nullptr; }, MemberType::numbers);
    add("threshold", "the age before which nothing fails", may_have_threshold);
    add("share", "of the units that can fail, or of the first part", [](const Fields& fields) {
      return may_choose(fields, "population", "limited") || may_choose(fields, "population", "mixed");
    });
    add(
        "parts", "the two laws of a mixed population, by rising scale",
        [](const Fields& fields) { return may_choose(fields, "population", "mixed"); }, MemberType::laws);
    add("correlation", "of a rank regression's points on their paper",
        [](const Fields& fields) { return may_choose(fields, "method", "rank_regression"); });
    return made;
  }();
  return members;
}

void add_estimates(Registry& registry) {
  registry.add_kind(
      {"estimate",
       "A law fitted to a test, or a curve that assumes no law. It stands wherever a law does, and whatever rests on "
       "it has bounds.",
       {{"from", Type::model, "the test", required},
        choice("law", "the family to fit", fitted_families()),
        choice("method",
               "`likelihood` by default; `standard` is the DSTU procedure for DM and DN; the last six assume no law",
               method_words()),
        choice("bounds",
               "`auto`, the default, is `exact` where that exists, `calibrated` up to 100 failures, and `profile` "
               "beyond; for a curve without a law it is `beta_product`",
               bounds_methods.words()),
        {"shape", Type::plain, "the shape, if it is known beforehand"},
        {"shape_range", Type::range, "for `method = standard`: the bounds of the known shape"},
        {"confidence", Type::plain, "90% by default"},
        choice("sides",
               "`two` (default): both bounds hold together; `one` (default for `standard`): each holds on its own",
               {"one", "two"}),
        {"resamples", Type::plain,
         "for calibrated, bootstrap and drawn bounds; 2000 by default, more at a high confidence"},
        {"degree", Type::plain, "of a completed curve's polynomial: 2 (default) or 3"},
        {"interpolate", Type::flag, "join the steps of a curve with straight lines"},
        {"seed", Type::plain, "of the resamples; by default, the run's"},
        {"factors", Type::list,
         "what the logarithm of the scale is linear in: `arrhenius`, `inverse_power`, `log_linear` or `category`"},
        {"threshold", Type::flag, "also fit an age before which nothing fails"},
        choice("population", "`limited`: only a share of the units can fail; `mixed`: each follows one of two laws",
               {"single", "limited", "mixed"}),
        choice("regression", "of a rank regression: `x_on_y` (default) makes the errors in time least",
               {"x_on_y", "y_on_x"}),
        choice("ranks", "its median ranks: `exact` (default), or by Benard's formula", {"exact", "benard"}),
        choice("ties", "its tied failures: `separate` (default), or `grouped` at their highest rank",
               {"separate", "grouped"})},
       "test valves { units = 15, duration = 130_000 h, failures = [37_000, 45_000] h }\nestimate fit { from = valves, "
       "law = dm, shape = 0.5 }\nreport { life = mean_life(fit) as year }",
       build_estimate,
       &estimate_members()});
  registry.set_doubt({"estimate"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
