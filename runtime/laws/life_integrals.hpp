#pragma once

#include "runtime/laws/law.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel {

/// The time at which `excess`, which rises with it, reaches zero; 0 or infinity if it never does.
double solve_for_time(const Curve& excess, double guess, double tolerance = 1e-15);

// A law's moments, from its reliability alone.
double integrated_mean(const LifeLaw& law, double age, double horizon);
double integrated_sd(const LifeLaw& law);

/// A law that has no better way to its mean than that.
class IntegratedLife : public LifeLaw {};

/// For a search that takes thousands. That of an `IntegratedLife` is good to about seven digits, in a third of the
/// time.
double rough_mean(const LifeLaw& law);

}  // namespace rel
