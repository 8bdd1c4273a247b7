#pragma once

#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/coverage.hpp"

namespace rel {

/// A way from a test to its estimate, for those that the public options cannot name.
struct Estimator {
  std::function<std::shared_ptr<const Estimate>(const Test&, const EstimateOptions&)> fit = estimate;
  /// Why it could not be applied to a simulated test; empty if it could.
  std::string_view obstacle;
};

/// Runs `test` again on units of the law `truth`. It throws if the test cannot be simulated as it was run.
std::function<Test(Stream&)> test_repeater(const Test& test, const Law& truth, const Estimator& estimator = {});

/// Repeats `test` on units of the law `truth`, estimates each sample with `options`, and counts how often the bounds
/// on `target` hold its true value.
Coverage measure_coverage(const Test& test, const EstimateOptions& options, const Law& truth, const Target& target,
                          std::size_t samples, const Estimator& estimator = {});

}  // namespace rel
