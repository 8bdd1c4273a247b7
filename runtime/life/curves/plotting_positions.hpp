#pragma once

#include "runtime/estimation/test.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel {

/// The points of a probability plot: times, with the share that has failed by each. Exact failures stand at their
/// median ranks, adjusted for withdrawals after Johnson (1964). With intervals, the points are Turnbull's curve at the
/// end of each fall, where it is determined. Of more than about `most`, an even sample is kept, with the first and last
/// twenty.
std::vector<Point> plotting_positions(const Test& test, std::size_t most);

}  // namespace rel
