#include "runtime/life/curves/plotting_positions.hpp"

#include <algorithm>

#include "runtime/life/curves/step_curve.hpp"
#include "runtime/life/curves/turnbull.hpp"

namespace rel {
namespace {

/// The tails are what a reader looks at.
constexpr std::size_t kept_at_each_end = 20;

/// The paper has no place for a share of 1, so that one is put at Benard's median rank of the last unit.
std::vector<Point> turnbull_points(const Test& test, std::size_t most) {
  const std::vector<CurveFall> falls = turnbull_falls(*test.seen);
  std::vector<Point> points;
  const std::size_t stride = falls.size() / most + 1;
  for (std::size_t i = 0; i < falls.size(); ++i) {
    if (i % stride != 0 && i >= kept_at_each_end && i + kept_at_each_end < falls.size()) continue;
    const auto& [stretch, before, after] = falls[i];
    const double last_rank = std::max((test.units() - 0.3) / (test.units() + 0.4), before.yes);
    points.push_back({stretch.upper, after.no > 0 ? after.yes : last_rank});
  }
  return points;
}

std::vector<Point> median_ranks(const Test& test, std::size_t most) {
  const std::vector<RiskStep> steps = risk_steps(*test.seen);
  const std::vector<double> alive = reliabilities(steps, Method::johnson);
  std::vector<Point> points;
  const double stride = test.failures / static_cast<double>(most);
  double passed = 0;
  double next = 0;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    passed += steps[i].failed;
    if (steps[i].failed == 0 ||
        (passed < next && passed > kept_at_each_end && passed < test.failures - kept_at_each_end))
      continue;
    next = passed + stride;
    points.push_back({steps[i].time, 1 - alive[i]});
  }
  return points;
}

}  // namespace

std::vector<Point> plotting_positions(const Test& test, std::size_t most) {
  return has_interval_failures(*test.seen) ? turnbull_points(test, most) : median_ranks(test, most);
}

}  // namespace rel
