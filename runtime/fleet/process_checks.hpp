#pragma once

#include <optional>

#include "runtime/fleet/repair_process.hpp"

namespace rel {

/// Cramer and von Mises's test that the ages of the failures follow a power law, with the unbiased shape. It gives the
/// chance of so poor a fit; or nothing, with under three failures or a misfit too slight to matter.
std::optional<double> chance_of_misfit(const History& history, double fitted_shape, std::uint64_t seed);

/// The variance of the units' counts over what a Poisson process would give, if that is plainly more than 1.
std::optional<double> excess_spread(const History& history, const RepairProcess& process);
/// The same about the best power law, if there is one.
std::optional<double> excess_spread(const History& history);

}  // namespace rel
