#include "lang/library/life_data/life_data.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/life/coverage.hpp"
#include "runtime/life/fits/comparison.hpp"
#include "runtime/life/tests/inspections.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel::lang {
namespace {

/// Laws whose AIC is within this of the lowest have about equal support.
constexpr double close_aic = 2;

std::string verdict_on(const std::vector<ComparedLaw>& laws, const Test& test) {
  std::vector<std::string> close;
  for (const ComparedLaw& row : laws) {
    if (row.law && row.aic - laws.front().aic <= close_aic) close.emplace_back(family_name(row.family));
  }
  if (close.empty()) return "No law has a best fit to these data.";
  std::string text = close.size() > 1 ? fmt::format(
                                            "The data cannot tell {} apart. Choose by the physics of the failure, and "
                                            "see how far their 90% lives differ.",
                                            list_names(close, "and"))
                                      : fmt::format("The data favour `{}`.", close.front());
  if (test.failures < 10) text += fmt::format(" With only {}, any ranking is weak.", counted(test.failures, "failure"));
  if (laws.front().fit_chance && *laws.front().fit_chance < 0.05)
    text += " Even the first law fits poorly; the data may mix failure modes.";
  text +=
      fmt::format(" `gap` is the largest distance to {}, and `p` the chance of one so large if the law were right.",
                  test.seen->intervals.empty() ? "the observed curve" : "Turnbull's curve where that is determined");
  if (const std::string_view obstacle = read_inspections(test).obstacle; !obstacle.empty())
    text += fmt::format(" There is no `p`, since this test cannot be simulated as it was run: {}.", obstacle);
  return text;
}

Value compare(const Call& call) {
  const auto data = test_in(call, "test");
  if (call.defers()) return {};
  const std::vector<ComparedLaw> laws = compare_laws(data->test, call.seed());
  Table table{
      {"law", "loglik", "AIC", "behind", "gap", "p", "90% life", "mean life"}, {}, verdict_on(laws, data->test)};
  const auto rounded = [](std::optional<double> value, double parts) {
    return value ? Item{Figure{std::round(*value * parts) / parts}} : Item{std::string("-")};
  };
  for (const ComparedLaw& row : laws) {
    std::vector<Item>& cells = table.rows.emplace_back(table.columns.size(), Item{std::string("-")});
    cells[0] = {std::string(family_name(row.family))};
    cells[1] = {std::string("no maximum")};
    if (!row.law) continue;
    const auto life = [&](double value) { return call.present(number(value, call.time())); };
    cells = {cells[0],
             {Figure{row.log_likelihood, "", {}, 1}},
             {Figure{row.aic, "", {}, 1}},
             rounded(row.aic - laws.front().aic, 100),
             rounded(row.distance, 1e4),
             rounded(row.fit_chance, 1e3),
             life(row.law->quantile(Chance::of(0.1))),
             life(row.law->mean())};
  }
  call.note(data->name.empty() ? "test" : data->name, data->counts() + ".");
  return exhibit({std::move(table)});
}

class CoverageModel final : public Model {
public:
  CoverageModel(const Coverage& counts, Bounds audited) : counts_(counts), audited_(std::move(audited)) {}

  static const MemberTable& table() {
    static const MemberTable members{
        "an audit of coverage",
        {
            member<CoverageModel>("lower_holds", "how often the lower bound holds, among the samples that gave bounds",
                                  &CoverageModel::held<&Coverage::lower_held>),
            member<CoverageModel>("upper_holds", "the upper one", &CoverageModel::held<&Coverage::upper_held>),
            member<CoverageModel>("both_hold", "both together", &CoverageModel::held<&Coverage::both_held>),
            member<CoverageModel>("stated", "what each side claims", &CoverageModel::stated),
            member<CoverageModel>("samples", "the simulated tests", &CoverageModel::samples),
            member<CoverageModel>("without_bounds", "those that gave no bounds", &CoverageModel::without_bounds),
        }};
    return members;
  }
  const MemberTable& members() const override { return table(); }

  Summary summary(const Context& context) const override {
    Summary summary{fmt::format("coverage of bounds that claim {}", confidence_text(audited_))};
    summary.lines = all_members(*this, context);
    return summary;
  }

private:
  template <double Coverage::* count>
  Value held(const Context& context) const {
    return context.uncertain(counts_.*count / counts_.with_bounds, {},
                             [hits = counts_.*count, trials = counts_.with_bounds] {
                               const Interval range = binomial_bounds(hits, trials, Confidence{}.each_side());
                               return Bounds{range.lower, range.upper, Confidence{}, "sampling"};
                             });
  }
  Value stated(const Context& /*context*/) const { return number(audited_.confidence->each_side()); }
  Value samples(const Context& /*context*/) const { return number(counts_.with_bounds + counts_.without_bounds); }
  Value without_bounds(const Context& /*context*/) const { return number(counts_.without_bounds); }

  Coverage counts_;
  Bounds audited_;
};

Value coverage(const Call& call) {
  if (call.value("fit").is_unknown()) return {};
  const auto fit = call.model<EstimateModel>("fit", "an estimate");
  if (!call.value("indicator").is_settled() || (call.has("samples") && !call.value("samples").is_settled()) ||
      (call.has("truth") && call.value("truth").is_unknown()))
    return {};
  const auto* asked = call.value("indicator").as<Number>();
  if (!asked || !asked->uncertainty || !asked->uncertainty->origin || asked->uncertainty->origin->estimate != fit) {
    call.reject("indicator", "this must be an indicator or a member of that same estimate",
                "for example, `coverage(fit, gamma_life(fit, 90%))` or `coverage(fit, fit.shape)`");
  }
  const Life truth = call.has("truth") ? life_in(call, "truth") : fit->life();
  const auto samples = static_cast<std::size_t>(whole(call.number_or("samples", 1000), "samples", 1));
  const Coverage counts =
      measure_coverage(fit->from->test, fit->options(), truth.point(), asked->uncertainty->origin->target, samples);
  if (counts.with_bounds == 0) fail(call.place(), "none of the simulated tests gave bounds");
  call.note(
      "coverage",
      fmt::format("The test was simulated {} times from {}. The shares are among the {:.0f} samples that gave bounds.",
                  samples, call.has("truth") ? life_text(truth, call.time()) : "the fitted law", counts.with_bounds));
  return {call.make<CoverageModel>(counts, asked->uncertainty->bounds())};
}

}  // namespace

void add_audits(Registry& registry) {
  registry.add_function(
      {"compare",
       "A table of all laws fitted to a test, by likelihood and goodness of fit. It says so when the data cannot tell "
       "them apart.",
       {{"test", Type::model, "the test", required}},
       "test bench { failures = [51, 67, 160, 92, 113, 217, 25, 193] h }\nreport { laws = compare(bench) }",
       compare,
       &table_members()});
  registry.add_function(
      {"coverage",
       "Simulates the same test from the fitted law, and counts how often the estimate's bounds really hold.",
       {{"fit", Type::model, "the estimate", required},
        {"indicator", Type::quantity, "an indicator or a member of that estimate", required},
        {"samples", Type::plain, "how many tests to simulate; 1000 by default"},
        {"truth", Type::model, "another law to simulate from, to see what a wrong assumption costs"}},
       "test bench { units = 20, failures = [210, 340, 420] h, scheme = NUr }\nestimate fit { from = bench, law = "
       "weibull, bounds = wald }\nreport { audit = coverage(fit, gamma_life(fit, 90%)) }",
       coverage,
       &CoverageModel::table(),
       true});
}

}  // namespace rel::lang
