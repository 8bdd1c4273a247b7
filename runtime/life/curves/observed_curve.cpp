#include "runtime/life/curves/observed_curve.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/life/curves/turnbull.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using enum Indicator::Kind;

class TurnbullCurve final : public ObservedCurve {
public:
  TurnbullCurve(const Test& test, const EstimateOptions& options) : ObservedCurve(test, options) {
    std::vector<Tabulated::Knot> knots = {{0, {0, 1}}};
    for (const auto& [stretch, before, after] : turnbull_falls(*test.seen)) {
      if (stretch.lower > knots.back().time) knots.push_back({stretch.lower, before});
      knots.push_back({stretch.upper, after});
    }
    if (knots.back().failed.no > 0 && test.last_survivor > knots.back().time)
      knots.push_back({test.last_survivor, knots.back().failed});
    curve_ = std::make_shared<Tabulated>(std::move(knots));
  }

  Account account() const override {
    Account account{"Turnbull's curve",
                    assumptions(has_ordered_failures(*test().seen)
                                    ? describe(BoundsMethod::beta_product)
                                    : "The bounds extend the beta product to overlapping intervals by random draws, "
                                      "and err on the wide side.")};
    account.assumptions.emplace_back(
        "Inside an interval in which it falls, the curve is not determined: values take it as straight there, and "
        "bounds allow for any course.");
    return account;
  }

private:
  const std::shared_ptr<const Tabulated>& curve() const override { return curve_; }

  std::shared_ptr<const Tabulated> curve_;
};

}  // namespace

std::optional<double> ObservedCurve::value(const Indicator& indicator) const {
  if (indicator.kind == density || indicator.kind == hazard) {
    throw Error("a curve of steps has no density or failure rate",
                "fit a `law`; or count the failures in `intervals`, and use `method = life_table`");
  }
  const double end = curve()->knots().back().time;
  if (indicator.kind == mean_life && indicator.horizon && !curve()->dies_out() &&
      indicator.age.value_or(0) + *indicator.horizon > end * (1 + time_dust)) {
    throw Error(fmt::format("the observed curve ends at {:.6g}, before the `horizon` does", end),
                "give a `horizon` within the data, or fit a `law`", "horizon");
  }
  return evaluate(indicator, *curve());
}

Bounds ObservedCurve::bounds(const Target& target) const {
  if (!target.indicator) return labelled(percentiles(target, resamples()), "beta_draws", band().notes());
  const Indicator& indicator = *target.indicator;
  const double point = *value(indicator);
  Bounds found = indicator.kind == sd_life ? spread_bounds(target) : indicator_bounds(indicator);
  // No time has passed, so nothing can have failed, unless the records have units that were dead from the start.
  if (indicator.is_probability() && indicator.at == 0 && (indicator.age || curve()->failed_by(0).yes == 0))
    found.lower = found.upper = point;
  // The bounds are those of the true curve, whichever way this one is smoothed or shifted.
  found.lower = std::min(found.lower, point);
  found.upper = std::max(found.upper, point);
  return found;
}

Bounds ObservedCurve::indicator_bounds(const Indicator& indicator) const {
  return labelled(band().bounds(indicator, longest_life()), band().is_drawn() ? "beta_draws" : "beta_product",
                  band().notes());
}

Draws ObservedCurve::draws(std::size_t /*count*/) const { return band().draws({}, longest_life()); }

Draws ObservedCurve::draws_for(const Indicator& asked, std::size_t /*count*/) const {
  const bool needs_whole_life = asked.kind == sd_life || (asked.kind == mean_life && !asked.horizon);
  Draws drawn = band().draws(asked.age, needs_whole_life ? longest_life() : infinity);
  if (asked.kind != sd_life || !curve()->dies_out()) return drawn;
  // An unseen life widens the spread on either side of the data, so the set that bounds it from below has none.
  const Draws within_data = band().draws({}, longest_seen());
  return {2, [drawn, within_data](std::size_t index, std::size_t set) {
            return (set == 0 ? within_data : drawn).law(index, 1);
          }};
}

Bounds ObservedCurve::spread_bounds(const Target& target) const {
  const Draws drawn = draws_for(*target.indicator, resamples());
  const auto spread = [&](std::size_t index, std::size_t set) { return drawn.law(index, set)->sd(); };
  return labelled(percentiles_of_draws(resamples(), drawn.sets, level(), spread), "beta_draws",
                  {"Without a law, the bounds of a standard deviation are only approximate."});
}

std::vector<std::string> ObservedCurve::assumptions(std::string bounds) const {
  std::vector<std::string> sentences = {"No law is assumed, and nothing is said beyond the longest time seen.",
                                        std::move(bounds)};
  if (curve()->dies_out()) {
    sentences.push_back(
        fmt::format("Bounds that need the whole life, as a mean without `horizon` does, assume that no life is "
                    "over {:.3g} times the longest seen.",
                    longest_life() / longest_seen()));
  }
  return sentences;
}

std::unique_ptr<const Band> ObservedCurve::make_band() const {
  return has_ordered_failures(*test().seen) ? beta_product_band(*test().seen, level(), options().seed)
                                            : overlap_band(*test().seen, options(), resamples());
}

const Band& ObservedCurve::band() const {
  return *band_.get([&] { return make_band(); });
}

// A unit that outlives the data may last as long again; or, where most were withdrawn and that is longer, for the
// test's running time per failure.
double ObservedCurve::longest_life() const {
  if (!curve()->dies_out()) return infinity;
  return longest_seen() + std::max(longest_seen(), test().total_time / test().failures);
}

bool is_observed_curve(Method method) { return method > Method::standard && method != Method::completed_curve; }

bool is_turnbull_curve(const Test& test, Method method) {
  return (method == Method::kaplan_meier || method == Method::turnbull) && has_interval_failures(*test.seen);
}

EstimatePtr estimate_turnbull_curve(const Test& test, const EstimateOptions& options) {
  return std::make_shared<TurnbullCurve>(test, options);
}

}  // namespace rel
