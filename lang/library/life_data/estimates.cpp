#include "lang/eval/doubt/replay.hpp"
#include "lang/library/life_data/life_data.hpp"
#include "lang/report/drawing/life_charts.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/life/curves/observed_curve.hpp"
#include "runtime/life/fits/life_fit.hpp"
#include "runtime/numerics/special.hpp"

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

/// A fit that fails is an error of the estimate's declaration, whichever result needed it.
class DeclaredEstimate final : public CitedEstimate {
public:
  DeclaredEstimate(std::shared_ptr<const TestModel> from, const EstimateOptions& options, const Call& call)
      : CitedEstimate(from->test, options), from_(std::move(from)), name_(call.declared_name()), place_(call.place()) {}

  const Account& account() const override {
    return account_.get([&] { return estimate().account(); });
  }

  std::string label() const override { return label_of(name_, "estimate", place_); }

  void cite(const Context& context) const override {
    const Account& told = account();
    std::string text =
        fmt::format("{}{}, from {}{}.", options().law ? fmt::format("{} law, ", family_name(*options().law)) : "",
                    told.method, from_->name.empty() ? "" : from_->name + ": ", from_->counts());
    for (const std::string& assumption : told.assumptions) text += " " + assumption;
    context.note(name_.empty() ? "estimate" : name_, text);
    for (const std::string& warning : told.warnings) context.warn(place_, warning);
  }

  void warn_if_undetermined(const Indicator& indicator, double value, const Context& context) const override {
    if (!is_turnbull_curve(from_->test, options().method)) return;
    const double age = indicator.age.value_or(0);
    if (indicator.is_probability() && warn_if_inside_fall(age + indicator.at, context)) return;
    if (indicator.is_quantile() && warn_if_inside_fall(age + value, context)) return;
    warn_if_inside_fall(age, context);
  }

private:
  bool warn_if_inside_fall(double t, const Context& context) const {
    const auto slope = dynamic_cast<const Tabulated&>(*point()->law).slope_around(t);
    if (!slope) return false;
    const auto& [from, to] = *slope;
    context.warn(context.place(),
                 fmt::format("the curve is not determined between {} and {}, where it falls from {} to {}",
                             quantity_text(from.time, from_->time()), quantity_text(to.time, from_->time()),
                             round_number(from.failed.no), round_number(to.failed.no)),
                 "the value takes it as straight there, and the bounds allow for any course");
    return true;
  }

  std::shared_ptr<const Estimate> fit() const override {
    std::shared_ptr<const Estimate> made;
    at_place(place_, [&] { made = EstimateSource::fit(); });
    return made;
  }

  std::shared_ptr<const TestModel> from_;
  std::string name_;
  Span place_;
  Lazy<Account> account_;
};

Value build_estimate(const Call& call) {
  EstimateOptions options{.law = family_in(call),
                          .method = call.choice("method", methods).value_or(Method::likelihood),
                          .bounds = call.choice("bounds", bounds_methods).value_or(BoundsMethod::automatic),
                          .shape = call.optional_number("shape"),
                          .interpolate = call.flag("interpolate"),
                          .seed = seed_in(call)};
  options.confidence = confidence_in(call, options.method != Method::standard);
  if (call.has("shape_range")) {
    const Range& range = **call.value("shape_range").as<RangePtr>();
    options.shape_range = Interval{call.read({range.from}, Type::plain, "shape_range"), range.to.value};
  }
  if (call.has("resamples"))
    options.resamples = static_cast<std::size_t>(whole(call.number("resamples"), "resamples", 1));
  if (call.has("degree")) options.degree = static_cast<int>(std::min(99.0, whole(call.number("degree"), "degree")));
  const auto from = test_in(call, "from");
  validate(from->test, options);
  return {call.make<EstimateModel>(from, std::make_shared<DeclaredEstimate>(from, options, call))};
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

Confidence confidence_in(const Call& call, bool two_sided_by_default) {
  return {proper_probability(call.number_or("confidence", 0.9), "confidence"),
          call.has("sides") ? call.chose("sides", "two") : two_sided_by_default};
}

std::uint64_t seed_in(const Call& call) {
  if (!call.has("seed")) return call.seed();
  const double seed = call.number("seed");
  if (seed < 0 || seed > 9e15 || seed != std::floor(seed))
    call.reject("seed", "`seed` must be a whole number from 0 to 9e15");
  return static_cast<std::uint64_t>(seed);
}

Value EstimateModel::with_bounds(const Target& target, Dimension dimension, const Context& context,
                                 const std::function<std::optional<double>()>& point) const {
  Measured content{life().map(target.measure), target.domain,
                   10 * (target.indicator ? evaluations_in(*target.indicator) : 1)};
  content.purpose.indicator = target.indicator;
  if (content.domain == Domain::positive && family_of(family()).reaches_below_zero && may_be_negative(target.indicator))
    content.domain = Domain::real;
  if (const Replay* replay = context.replay()) return number(content.under(replay->scenario), dimension);
  return context.costly(dimension, true, [&]() -> Value {
    source_->cite(context);
    const std::optional<double> value = point();
    if (value && !std::isfinite(*value)) throw InfiniteResult(context.place(), target.indicator);
    content.value = value.value_or(no_value);
    auto uncertainty = std::make_shared<Uncertainty>(
        context.place(), content, [source = source_, target] { return source->estimate().bounds(target); });
    if (!value && uncertainty->bounds(context).lower == infinity)
      throw InfiniteResult(context.place(), target.indicator);
    if (const auto fixed = value ? std::nullopt : only_value(uncertainty->bounds(context)))
      return number(*fixed, dimension);
    uncertainty->origin = {shared_from_this(), target};
    uncertainty->is_reliability = target.indicator && target.indicator->kind == Indicator::Kind::reliability;
    return {Number{value.value_or(no_value), dimension, false, nullptr, std::move(uncertainty)}};
  });
}

Value EstimateModel::evaluate(const Indicator& indicator, Dimension dimension, const Context& context) const {
  return with_bounds(Target::of(indicator), dimension, context, [&] {
    const std::optional<double> value = estimate().value(indicator);
    if (value) source_->warn_if_undetermined(indicator, *value, context);
    return value;
  });
}

Value EstimateModel::parameter(const Target& target, Dimension dimension, const Context& context) const {
  const EstimateOptions& options = source_->options();
  if (target.parameter == Target::Parameter::shape && options.shape && !options.shape_range)
    return number(*options.shape);
  return with_bounds(target, dimension, context,
                     [&] { return estimate().law() ? std::optional(target.measure(estimate().law())) : std::nullopt; });
}

const MemberTable& EstimateModel::table() {
  static const MemberTable members = [] {
    MemberTable made{"an estimate"};
    for (const LawMember& row : law_members())
      made.members.push_back(only_if(
          [belongs_to = row.belongs_to](const Fields& fields) { return law_has(fields, belongs_to); }, row.member));
    const auto loglik = [](const EstimateModel& fit, const Context& context) {
      return fit.from_log_likelihood(context, std::identity());
    };
    const auto aic = [](const EstimateModel& fit, const Context& context) {
      return fit.from_log_likelihood(
          context, [&](double value) { return akaike(value, *fit.options().law, fit.options().shape.has_value()); });
    };
    made.members.push_back(only_if(has_law, member<EstimateModel>("loglik", "a law's log-likelihood", loglik)));
    made.members.push_back(only_if(has_law, member<EstimateModel>("aic", "its Akaike criterion", aic)));
    return made;
  }();
  return members;
}

Value EstimateModel::from_log_likelihood(const Context& context, const std::function<double(double)>& figure) const {
  return context.costly({}, false, [&] {
    source_->cite(context);
    // With no failures the likelihood rises to 1 as the scale grows.
    const double loglik = estimate().law() ? log_likelihood(from->test, *estimate().law()) : 0;
    if (!std::isfinite(loglik))
      fail(context.place(), "the data are impossible under this law, so it has no log-likelihood");
    return number(figure(loglik));
  });
}

Summary EstimateModel::summary(const Context& context) const {
  const EstimateOptions& options = source_->options();
  source_->cite(context);
  Summary summary{fmt::format("{}{}", options.law ? fmt::format("{} law, ", family_name(*options.law)) : "",
                              source_->account().method)};
  if (options.law || options.method == Method::completed_curve) {
    add_key_figures(summary, context);
    return summary;
  }
  const double end = estimate().law()->corners().back();
  summary.lines.push_back(context.line("reliability at " + quantity_text(end, time()),
                                       evaluate({Indicator::Kind::reliability, end}, {}, context)));
  summary.lines.push_back(
      context.line("mean life up to then", evaluate({Indicator::Kind::mean_life, 0, {}, end}, time(), context)));
  return summary;
}

std::optional<Item> EstimateModel::picture(const Context& context) const {
  source_->cite(context);
  if (!source_->options().law) return Item{observed_curve(from->test, estimate(), time().unit_name())};
  if (from->test.has_times && from->test.failures > 0)
    return Item{probability_plot(from->test, estimate(), time().unit_name())};
  return LifeModel::picture(context);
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
               methods.words()),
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
        {"seed", Type::plain, "of the resamples; by default, the run's"}},
       "test valves { units = 15, duration = 130_000 h, failures = [37_000, 45_000] h }\nestimate fit { from = valves, "
       "law = dm, shape = 0.5 }\nreport { life = mean_life(fit) as year }",
       build_estimate,
       &EstimateModel::table()});
  registry.set_doubt({"estimate"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
