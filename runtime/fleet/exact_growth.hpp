#pragma once

#include "runtime/fleet/history.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

// Crow's exact bounds under the power law (1982), as factors of the estimate. Each holds with the chance `level`.

/// Whether there are any: the units were watched from new to one age, or one unit to a failure.
bool has_exact_growth_bounds(const History& history);

Interval exact_shape_factors(const History& history, double level);
/// For the MTBF at the end of the watch.
Interval exact_mtbf_factors(const History& history, double level);

}  // namespace rel
