#include <algorithm>

#include "runtime/life/curves/step_curve.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// One step for each interval, at its end. A unit withdrawn inside an interval counts as half at risk in it.
std::vector<RiskStep> interval_steps(const Test& test) {
  std::vector<double> ends;
  for (const Inspected& row : test.seen->intervals) {
    if (row.from > 0) ends.push_back(row.from);
    ends.push_back(row.to);
  }
  ends.push_back(std::max(test.last_survivor, ends.back()));
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());

  const Observations seen = merged(*test.seen);
  auto survivor = seen.survivors.begin();
  auto interval = seen.intervals.begin();
  std::vector<RiskStep> steps;
  double alive = test.units();
  double start = 0;
  for (const double end : ends) {
    RiskStep step{end, 0, 0, 0};
    for (; survivor != seen.survivors.end() && survivor->time <= start; ++survivor) alive -= survivor->count;
    for (; survivor != seen.survivors.end() && survivor->time < end; ++survivor) step.withdrawn += survivor->count;
    for (; interval != seen.intervals.end() && interval->to <= end; ++interval) step.failed += interval->count;
    if (alive <= 0) break;
    step.at_risk = alive - step.withdrawn / 2;
    alive -= step.failed + step.withdrawn;
    steps.push_back(step);
    start = end;
  }
  return steps;
}

class LifeTable final : public StepCurve {
public:
  LifeTable(const Test& test, const EstimateOptions& options) : StepCurve(test, options, interval_steps(test), true) {}

  std::optional<double> value(const Indicator& indicator) const override {
    return is_rate(indicator) ? rate(indicator, cell_at(indicator.at).failed) : StepCurve::value(indicator);
  }

  Bounds bounds(const Target& target) const override {
    if (!target.indicator || !is_rate(*target.indicator)) return StepCurve::bounds(target);
    const Cell cell = cell_at(target.indicator->at);
    const Interval failed = binomial_bounds(cell.step.failed, cell.step.at_risk, level());
    return labelled({rate(*target.indicator, failed.lower), rate(*target.indicator, failed.upper)}, "binomial");
  }

  // A rate needs sloped curves. Each interval's chance of failure is a beta variate, whose two sets give Clopper and
  // Pearson's bounds in the interval asked about.
  Draws draws_for(const Indicator& asked, std::size_t count) const override {
    if (!is_rate(asked)) return StepCurve::draws_for(asked, count);
    return {
        2, [this, asked_end = cell_at(asked.at).step.time](std::size_t index, std::size_t set) -> Law {
          Stream stream(derived_seed(options().seed, 1), index);
          const auto gamma = [&](double shape) { return shape > 0 ? stream.gamma(shape) : 0; };
          std::vector<double> alive;
          double product = 1;
          for (const RiskStep& step : steps()) {
            const bool one_more_fails = set == 0 && step.time == asked_end;
            const double kept = gamma(step.at_risk - step.failed + (one_more_fails ? 0 : 1));
            // A failure rate needs some units left, even at the end of an interval in which all may fail.
            alive.push_back(product *= std::max(kept / (kept + gamma(step.failed + (one_more_fails ? 1 : 0))), 1e-9));
          }
          return curve_through(alive);
        }};
  }

private:
  struct Cell {
    RiskStep step;
    double start;
    double failed;
  };

  static bool is_rate(const Indicator& indicator) {
    return indicator.kind == Indicator::Kind::density || indicator.kind == Indicator::Kind::hazard;
  }

  /// The interval that holds `t`; a time on a border belongs to the interval that ends there.
  Cell cell_at(double t) const {
    law()->hazard_after(0, t);
    const auto step =
        std::partition_point(steps().begin(), steps().end() - 1, [&](const RiskStep& row) { return row.time < t; });
    return {*step, step == steps().begin() ? 0 : (step - 1)->time,
            t > step->time * (1 + 1e-12) ? 0 : step->failed / step->at_risk};
  }

  /// The density or hazard of an interval in which the share `failed` of the units at risk failed.
  double rate(const Indicator& indicator, double failed) const {
    const Cell cell = cell_at(indicator.at);
    const double per_time = failed / (cell.step.time - cell.start);
    return indicator.kind == Indicator::Kind::density ? per_time * law()->failed_by(cell.start).no
                                                      : per_time / (1 - failed / 2);
  }
};

}  // namespace

EstimatePtr estimate_life_table(const Test& test, const EstimateOptions& options) {
  return std::make_shared<LifeTable>(test, options);
}

}  // namespace rel
