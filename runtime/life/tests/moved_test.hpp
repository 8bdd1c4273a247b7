#pragma once

#include "runtime/estimation/test.hpp"
#include "runtime/laws/law.hpp"

namespace rel {

/// The observations that a test would have given if its units followed the law `nearby`, and not the `fitted` one.
///
/// In a test stopped at a failure, each time keeps its chance, and so moves with the law. In one stopped at set times
/// the number of failures is itself an outcome, so these are the observations to be expected, with counts that are not
/// whole. A failure between inspections is taken to have come midway.
Observations moved_observations(const Test& test, const LifeLaw& fitted, const LifeLaw& nearby);

}  // namespace rel
