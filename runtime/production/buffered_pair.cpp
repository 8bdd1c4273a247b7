#include "runtime/production/buffered_pair.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

double share_passed_on(const BufferedPair& pair) {
  if (std::abs(pair.first_rate / pair.second_rate - 1) > 1e-9)
    throw NeedsSimulation("two stages have a formula for their availability only when their rates are equal");
  const double first = pair.first.odds_down();
  const double second = pair.second.odds_down();
  if (std::isinf(pair.buffer)) return std::max(0.0, 1 - second / first);
  const double failures = pair.first.failure_rate + pair.second.failure_rate;
  const double repairs = 1 / pair.first.mean_repair + 1 / pair.second.mean_repair;
  const double depth =
      (1 / failures + 1 / repairs) * pair.buffer / (pair.first_rate * pair.first.mean_repair * pair.second.mean_repair);
  // Written with expm1, the formula has no gap at equal stages.
  const double exponent = depth * (second - first);
  return 1 / (1 + second * depth * (exponent == 0 ? 1 : std::expm1(exponent) / exponent));
}

Chance pair_availability(const BufferedPair& pair) {
  if (pair.store.failure_rate > 0)
    throw NeedsSimulation("with a store that can fail, there is no exact formula", "use `method = standard`");
  const double odds = pair.second.odds_down() + pair.first.odds_down() * share_passed_on(pair);
  return {1 / (1 + odds), odds / (1 + odds)};
}

Chance standard_pair_availability(const BufferedPair& pair) {
  const double starved = share_passed_on(pair) * pair.first.odds_down() / (1 + pair.first.odds_down());
  return chance_from_log(std::log1p(-starved) - std::log1p(pair.second.odds_down()) -
                         std::log1p(pair.store.odds_down()));
}

Chance standard_unbroken_output(const BufferedPair& pair, double t) {
  const double load = pair.first.odds_down() * pair.second_rate / (pair.first_rate - pair.second_rate);
  if (pair.first_rate <= pair.second_rate || load >= 1) {
    throw NeedsSimulation(fmt::format(
        "the standard's formula needs a first stage fast enough to refill the store, at a rate above {:.6g}",
        pair.second_rate * (1 + pair.first.odds_down())));
  }
  const double runs_dry = load * std::exp(-(1 - load) * pair.stock / (pair.first.mean_repair * pair.second_rate));
  return chance_from_log(std::log1p(-runs_dry) - (pair.second.failure_rate + pair.store.failure_rate) * t);
}

}  // namespace rel
