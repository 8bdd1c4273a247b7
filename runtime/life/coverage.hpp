#pragma once

#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/coverage.hpp"

namespace rel {

/// Runs `test` again on units of the law `truth`. It throws if the test cannot be simulated as it was run.
std::function<Test(Stream&)> test_repeater(const Test& test, const Law& truth);

/// Repeats `test` on units of the law `truth`, estimates each sample with `options`, and counts how often the bounds
/// on `target` hold its true value.
Coverage measure_coverage(const Test& test, const EstimateOptions& options, const Law& truth, const Target& target,
                          std::size_t samples);

}  // namespace rel
