#pragma once

#include "runtime/laws/law.hpp"

namespace rel {

/// Planned replacement, whose work takes no time. The long-run cost per unit of time, for an age T, is
///
///   age             (planned R(T) + failure F(T)) / integral of R up to T
///   block           (planned + failure M(T)) / T, with M the renewal function
///   minimal repair  (planned - failure log R(T)) / T
///
/// See Barlow and Proschan, Mathematical Theory of Reliability (1965), chapter 4.
struct ReplacementPolicy {
  enum class Kind { age, block, minimal_repair };

  Kind kind = Kind::age;
  double planned_cost = 0;
  double failure_cost = 0;

  /// An infinite age stands for no planned work. Under minimal repair its cost may be infinite too.
  double cost_rate(const LifeLaw& life, double age) const;
  /// The age with the least cost rate, which is infinite if planned work never pays.
  double best_age(const LifeLaw& life) const;
  /// The first age at which the cost rate dips, though it may fall lower at some far later one. Infinite if it has
  /// none.
  double first_dip(const LifeLaw& life) const;
};

}  // namespace rel
