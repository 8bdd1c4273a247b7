#include "runtime/life/life.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/laws/life_integrals.hpp"
#include "runtime/life/curves/band.hpp"
#include "runtime/life/curves/open_end.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Null unless the source is a curve that ends with units still working.
std::shared_ptr<const Tabulated> open_curve_of(const DataSource& source) {
  const auto curve = std::dynamic_pointer_cast<const Tabulated>(Scenario().state_of(source).law);
  return curve && !curve->dies_out() ? curve : nullptr;
}

Scenario with_curves_continued(const Sources& sources, Law (*continued)(std::vector<Tabulated::Knot>)) {
  std::vector<SourceState> states;
  for (const auto& source : sources) {
    const auto curve = open_curve_of(*source);
    states.push_back(curve ? SourceState::of(continued(curve->knots())) : *source->point());
  }
  return {sources, std::move(states)};
}

}  // namespace

Life::Life(const std::shared_ptr<const EstimateSource>& source)
    : Uncertain(Sources(source), [source](const Scenario& scenario) { return scenario.state_of(*source).law; }),
      family_(source->options().law.value_or(Family::other)) {}

Life Life::changed(const std::function<Law(const Law&)>& change) const {
  return is_known() ? Life(change(point())) : Life(map(change), family_);
}

bool same_life(const Life& a, const Life& b) {
  if (a.is_same_as(b)) return true;
  if (!a.known() || !b.known()) return false;
  const LawForm first = a.known()->form();
  const LawForm second = b.known()->form();
  return !family_of(first.family).parameters.empty() && first.family == second.family && first.scale == second.scale &&
         first.shape == second.shape;
}

double indicator_value(const Uncertain<Law>& life, const Indicator& indicator) {
  double first_end = infinity;
  for (const auto& source : life.sources()) {
    // A curve of steps has no rate to lend to a model, and says so itself.
    const auto* estimated = dynamic_cast<const EstimateSource*>(source.get());
    if (indicator.is_rate() && estimated && !estimated->options().law) estimated->estimate().value(indicator);
    if (const auto curve = open_curve_of(*source)) first_end = std::min(first_end, curve->knots().back().time);
  }
  const Law point = life.point();
  try {
    return evaluate(indicator, *point);
  } catch (const Error&) {
    // A search may have strayed past the end of a curve, which the two extremes below have not got.
    if (std::isinf(first_end) || indicator.is_rate() || indicator.age.value_or(0) > first_end) throw;
  }
  const double least = evaluate(indicator, *life.under(with_curves_continued(life.sources(), failing_at_once)));
  const double most = evaluate(indicator, *life.under(with_curves_continued(life.sources(), lasting_for_ever)));
  if (std::abs(most - least) <= 1e-9 * least) return most;
  throw Error(fmt::format("the observed curve ends at {:.6g}, and this depends on what happens later", first_end),
              indicator.kind == Indicator::Kind::mean_life
                  ? "give a `horizon` within the data, or fit a `law` to go beyond them"
                  : "ask about a time or a share that the data reach, or fit a `law` to go beyond them");
}

// A quantile takes a search, and a moment a quadrature.
double evaluations_in(const Indicator& indicator) {
  if (indicator.is_moment()) return 600;
  return indicator.is_quantile() ? 30 : 3;
}

Bounds indicator_bounds(const Uncertain<Law>& life, const Indicator& indicator, double cost) {
  Target target = Target::of(indicator);
  if (indicator.kind == Indicator::Kind::mean_life && !indicator.age && !indicator.horizon && life.sources().size() > 1)
    target.measure = [](const Law& law) { return rough_mean(*law); };
  Bounds bounds = bounds_of(life.map(target.measure), target.domain, cost * evaluations_in(indicator), {indicator});
  // A curve that may fall at once is drawn falling an instant later.
  const double instant = 1e-290 + 10 * time_dust * indicator.age.value_or(0);
  if (indicator.is_quantile() && std::abs(bounds.lower) < instant) bounds.lower = 0;
  return bounds;
}

}  // namespace rel
