#pragma once

#include "runtime/laws/law.hpp"

namespace rel {

/// The life of independent members that run in turn, without repair. A change-over that fails ends it.
/// Exponential members have a Markov solution and cold standby is a convolution; the rest need simulation.
Law standby_law(const std::vector<Law>& members, double switch_works, double dormant);

}  // namespace rel
