#pragma once

#include "runtime/numerics/chance.hpp"

namespace rel {

/// How an outcome depends on one event.
struct Sensitivity {
  Chance given_event;
  Chance given_no_event;
  /// The first less the second. It is found separately, so it keeps its digits where the two nearly agree.
  double birnbaum = 0;
};

/// The chance of an outcome that has the chance `if_so` under `condition`, and `if_not` otherwise.
constexpr Chance total_chance(Chance condition, Chance if_so, Chance if_not) {
  return {condition.yes * if_so.yes + condition.no * if_not.yes, condition.yes * if_so.no + condition.no * if_not.no};
}

}  // namespace rel
