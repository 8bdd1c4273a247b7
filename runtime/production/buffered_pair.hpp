#pragma once

#include "runtime/numerics/chance.hpp"

namespace rel {

/// Something that fails and is repaired by exponential laws. By default it never fails.
struct Unreliable {
  double failure_rate = 0;
  double mean_repair = 1;

  double odds_down() const { return failure_rate * mean_repair; }
};

/// Two stages with a store between them.
struct BufferedPair {
  Unreliable first;
  Unreliable second;
  Unreliable store;
  double first_rate = 0;
  double second_rate = 0;
  /// May be infinite.
  double buffer = 0;
  double stock = 0;
};

/// At equal rates, the share of the first stage's stops that reach the second.
double share_passed_on(const BufferedPair& pair);

/// At equal rates and with a sound store.
Chance pair_availability(const BufferedPair& pair);

// The approximations of GOST 27.204-83.
Chance standard_pair_availability(const BufferedPair& pair);
/// The chance of unbroken output for `t`, with a first stage that is faster than the second.
Chance standard_unbroken_output(const BufferedPair& pair, double t);

}  // namespace rel
