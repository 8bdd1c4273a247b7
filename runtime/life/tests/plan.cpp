#include "runtime/life/tests/plan.hpp"

#include <fmt/core.h>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

Plan plan_estimation(double variation, double error, double confidence) {
  if (proper_probability(confidence, "confidence") <= 0.5)
    throw Error("a plan's confidence must be above 50%", "", "confidence");
  if (positive(error, "error") > 2) {
    throw Error(fmt::format("`error` is relative, and {:g} would be {:g}%", error, 100 * error),
                fmt::format("for a percentage, write {:g}%", error), "error");
  }
  const double units = square(positive(variation, "shape") * normal_quantile(confidence) / error) *
                       (1 + std::sqrt(1 + error * error)) / 2;
  return {std::max(1.0, round_up(units)), units, std::nullopt};
}

Plan plan_demonstration(const Demonstration& goal) {
  const Chance fails_by_goal = Chance::of(proper_probability(goal.reliability, "reliability")).opposite();
  const double confidence = proper_probability(goal.confidence, "confidence");
  const double allowed = whole(goal.allowed_failures, "allowed_failures");
  if (goal.at) positive(*goal.at, "at");
  if (goal.units && goal.duration)
    throw Error("a plan finds `units` from `duration`, or the reverse", "leave one of them out", "units");
  const bool rescaled = goal.units || (goal.duration && goal.duration != goal.at);
  if (rescaled && !goal.at)
    throw Error("the plan needs `at`, the time for which the reliability is to be shown", "", "at");
  if (rescaled && !goal.law) {
    throw Error("a test that does not last exactly `at` needs a `law` of known `shape`",
                "add, for example, `law = weibull, shape = 2`", "law");
  }
  const double stretch = rescaled ? *goal.at / goal.law->quantile(fails_by_goal) : 1;

  if (goal.units) {
    const double units = whole(*goal.units, "units", allowed + 1);
    const double fails_in_test = beta_quantile(allowed + 1, units - allowed, confidence);
    return {units, units, stretch * goal.law->quantile(Chance::of(fails_in_test))};
  }
  const Chance fails_in_test =
      rescaled ? goal.law->failed_by(positive(*goal.duration, "duration") / stretch) : fails_by_goal;
  double passing = std::log1p(-confidence) / log_of(fails_in_test.opposite());
  if (!(passing < 1e12))
    throw Error("a test this short would need more than a million million units", "give a longer `duration`",
                "duration");
  if (allowed > 0 && fails_in_test.no > 1e-15) {
    const auto excess = [&](double log_passing) {
      return beta_cdf(allowed + 1, std::exp(log_passing), fails_in_test.yes) - confidence;
    };
    passing = std::exp(find_rising_root(excess, std::log(passing), 1, 60, 1e-14).value_or(-infinity));
  }
  return {allowed + std::max(1.0, round_up(passing)), allowed + passing, goal.duration ? goal.duration : goal.at};
}

}  // namespace rel
