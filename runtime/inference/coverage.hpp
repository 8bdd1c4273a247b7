#pragma once

#include "runtime/inference/uncertain.hpp"

namespace rel {

/// Counts of simulated tests.
struct Coverage {
  double with_bounds = 0;
  /// Tests for which the estimate is an error, as when the likelihood has no maximum.
  double without_bounds = 0;
  double lower_held = 0;
  double upper_held = 0;
  double both_held = 0;
};

/// Counts how often the bounds of `samples` trials hold `truth`. A trial that throws an `Error` has given none.
Coverage count_coverage(double truth, std::size_t samples, const std::function<Bounds(std::size_t)>& trial);

/// Gathers the data of all the quantity's sources again, with their point estimates as the truth. `bounds` is given the
/// same quantity, resting on the new data, and its answer is held against `truth`.
Coverage measure_coverage(const Uncertain<double>& quantity, double truth,
                          const std::function<Bounds(const Uncertain<double>&)>& bounds, std::size_t samples);

}  // namespace rel
