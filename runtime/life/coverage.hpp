#pragma once

#include "runtime/estimation/estimate.hpp"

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

/// Repeats `test` on units of the law `truth`, estimates each sample with `options`, and counts how often the bounds
/// on `target` hold its true value.
Coverage measure_coverage(const Test& test, const EstimateOptions& options, const Law& truth, const Target& target,
                          std::size_t samples);

}  // namespace rel
