#pragma once

#include <vector>

#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

// Parameters drawn from a confidence distribution, for bounds on what rests on several estimates.

/// From the normal law that Wald's bounds assume.
std::vector<Vector> normal_draws(const Fit& fit, std::size_t count, Stream& stream);

/// From the likelihood times its matching prior, by a Metropolis walk from the peak. For a law of location and scale in
/// a test stopped at a failure, that is exactly the conditional distribution of the pivots (Lawless, 2003, appendix E).
std::vector<Vector> likelihood_draws(const Fit& fit, std::size_t count, Stream& stream);

}  // namespace rel
