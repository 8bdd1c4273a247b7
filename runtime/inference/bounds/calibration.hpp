#pragma once

#include "runtime/inference/bounds/quantity.hpp"
#include "runtime/inference/bounds/resampling.hpp"

namespace rel {

/// The upper bound on a quantity that holds with chance `level`.
///
/// A profile bound takes the signed likelihood-ratio root r to be standard normal, which it is not with few failures.
/// Here the experiment is simulated, and the `level` quantile of r replaces the normal one (Jeng and Meeker, 2000). It
/// is simulated at the bound itself, not at the estimate, since with a fixed stopping time the law of r depends on how
/// many failures are expected (DiCiccio, Martin and Stern, 2001). So a first round with a quarter of the samples finds
/// roughly where the bound is, and a second one there settles it.
double calibrated_bound(const Fit& fit, const Quantity& quantity, double level, const Resampling& resampling,
                        Redraws& redraws);

}  // namespace rel
