#pragma once

#include "runtime/life/coverage.hpp"
#include "runtime/life/tests/unit_rows.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel {

/// Curves that count a unit at risk only above its entry. They are those of units that lived to the first entry. It
/// throws if the options ask for a curve that cannot do so.
Estimator late_entry_curves(const UnitRows& rows, const EstimateOptions& options);

/// The points of a probability plot: the middles of the steps of Nelson and Aalen's curve, which `law` carries from age
/// 0 to the first entry. A failure in an interval is put midway.
std::vector<Point> late_entry_positions(UnitRows rows, const LifeLaw& law);

}  // namespace rel
