#include <fmt/core.h>

#include "lang/eval/doubt/combination.hpp"
#include "lang/library/life_data/estimate_model.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/life/coverage.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel::lang {
namespace {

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

/// The result in the arguments. Null while it is not known.
UncertaintyPtr audited_in(const Call& call) {
  const std::string_view name = call.has("indicator") ? "indicator" : "fit";
  const Value& first = call.value("fit");
  if (first.is_unknown()) return nullptr;
  if (call.has("indicator") && first.as<Number>())
    call.reject("indicator", "`coverage` takes one result", "for the number of tests, write `samples = ...`");
  const auto fit = call.has("indicator") ? call.model<Fitted>("fit", "an estimate") : nullptr;
  if (!call.value(name).is_settled()) return nullptr;
  const auto* asked = call.value(name).as<Number>();
  if (!asked) call.wrong_type(name, "a result with bounds", call.value(name));
  const Sources sources = asked->uncertainty ? Combination(asked->uncertainty).sources() : Sources();
  if (fit && std::find(sources.begin(), sources.end(), fit->sources()[0]) == sources.end()) {
    call.reject(name, "this must be an indicator or a member of that same estimate",
                "for example, `coverage(fit, gamma_life(fit, 90%))` or `coverage(fit, fit.shape)`");
  }
  if (asked->uncertainty && asked->uncertainty->has_only_bounds())
    call.reject(name, "this has only a pair of bounds, and no bounds from data to audit",
                "of a forecast, audit `expected`");
  if (sources.empty()) {
    call.reject(name, "this has no bounds from data to audit",
                "give a result that rests on an estimate, without `.value`, `.lower` or `.upper`");
  }
  return asked->uncertainty;
}

/// The very bounds that the result would get from other data.
Coverage audit(const UncertaintyPtr& whole, std::size_t samples, const Context& context) {
  std::vector<const Operation*> steps;
  UncertaintyPtr inner = whole;
  for (; inner->as<Operation>() && inner->as<Operation>()->carry; inner = inner->as<Operation>()->first)
    steps.insert(steps.begin(), inner->as<Operation>());
  const Measured quantity = measured(inner, context);
  check_limit(Limit::events, 100 * static_cast<double>(samples * quantity.measure.sources().size()),
              "this audit is too large", "use fewer `samples`");
  double truth = quantity.measure.sources().has_point() ? quantity.under({}) : no_value;
  for (const Operation* step : steps) truth = step->apply(truth, truth);
  return measure_coverage(
      quantity.measure, truth,
      [&](const Uncertain<double>& again) {
        const auto* estimate = inner->origin ? dynamic_cast<const EstimateSource*>(again.sources()[0].get()) : nullptr;
        Bounds bounds = estimate ? estimate->estimate().bounds(inner->origin->target)
                                 : general_bounds({again, quantity.domain, quantity.cost, no_value, quantity.purpose},
                                                  inner->moves_in_steps());
        try {
          for (const Operation* step : steps) bounds = step->carry(bounds);
        } catch (const Failure& failure) {
          throw Error(failure.diagnostic.message);
        }
        return bounds;
      },
      samples);
}

Value coverage(const Call& call) {
  const UncertaintyPtr asked = audited_in(call);
  if (!asked || (call.has("samples") && !call.value("samples").is_settled()) ||
      (call.has("truth") && call.value("truth").is_unknown()))
    return {};
  const auto samples = static_cast<std::size_t>(whole(call.number_or("samples", 1000), "samples", 1));
  if (call.has("truth") && !asked->origin) {
    call.reject("truth", "`truth` is for an indicator or a member of one estimate that is a plain law or a curve",
                "leave it out, and each test is simulated from its own fitted law");
  }
  if (call.defers()) return {};
  Coverage counts;
  std::string simulated;
  if (asked->origin) {
    const auto& fit = dynamic_cast<const EstimateModel&>(*asked->origin->estimate);
    const EstimateSource& source = fit.source();
    if (call.has("truth")) call.agree_on_time(fit.time(), "fit");
    const Life truth = call.has("truth") ? life_in(call, "truth") : fit.life();
    counts = measure_coverage(source.test(), source.options(), truth.point(), asked->origin->target, samples,
                              source.estimator());
    simulated = fmt::format("The test was simulated {} times from {}.", samples,
                            call.has("truth") ? life_text(truth, fit.time()) : "the fitted law");
  } else {
    counts = audit(asked, samples, call);
    simulated =
        fmt::format("The data behind this result were simulated {} times from the point estimates.{}", samples,
                    asked->is_simulated() ? " A smooth surface fitted to the simulation stands in for it." : "");
  }
  if (counts.with_bounds == 0) fail(call.place(), "none of the simulated tests gave bounds");
  call.note("coverage",
            fmt::format("{} The shares are among the {:.0f} samples that gave bounds.", simulated, counts.with_bounds));
  return {call.make<CoverageModel>(counts, asked->bounds(call))};
}

}  // namespace

void add_coverage(Registry& registry) {
  registry.add_function(
      {.name = "coverage",
       .doc =
           "Simulates all the tests behind a result from the fitted laws, and counts how often its bounds really hold.",
       .parameters = {{"fit", Type::any, "the result; or an estimate, followed by a result of it", required},
                      {"indicator", Type::quantity, "after an estimate: the result"},
                      {"samples", Type::plain, "how many times to simulate the tests; 1000 by default"},
                      {"truth", Type::model,
                       "for an indicator or a member of one estimate: another law to simulate from, to see what a "
                       "wrong assumption costs"}},
       .example =
           "test bench { units = 20, failures = [210, 340, 420] h, scheme = NUr }\nestimate fit { from = bench, law = "
           "weibull, bounds = wald }\nreport { audit = coverage(gamma_life(fit, 90%)) }",
       .build = coverage,
       .result = &CoverageModel::table(),
       .takes_unsettled = true,
       .doubt = Entry::Doubt::own});
}

}  // namespace rel::lang
