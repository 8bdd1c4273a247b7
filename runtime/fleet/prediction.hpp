#pragma once

#include "runtime/fleet/repair_process.hpp"
#include "runtime/numerics/interval.hpp"
#include "runtime/numerics/lattice.hpp"

namespace rel {

// Each bound on a count holds with a chance of `level` or more.

Interval prediction_bounds(const Lattice& counts, double level);
/// For a count that follows one of these, each as likely. Each is taken as the binomial, Poisson or negative binomial
/// law that has its moments. No count is above `most`.
Interval prediction_bounds(std::span<const CountMoments> possible, double level, double most);

}  // namespace rel
