#pragma once

#include "runtime/simulation/sampling.hpp"

namespace rel {

/// Ages from 0 to the horizon, `step` apart but for the last.
std::vector<double> age_grid(double horizon, double step);

/// Counts of the samples that still work at each age of a grid, out of `tried`.
struct SurvivalGrid {
  std::span<const double> ages;
  std::span<const double> alive;
  std::span<const double> tried;
  /// A density is taken over this many cells to either side.
  std::size_t window = 1;

  /// A quantile, a gamma-percent life, a density or a hazard.
  std::optional<Measured> read(const Indicator& indicator, double level) const;
};

/// The result, or the error that says that the runs gave none.
Measured or_no_answer(const std::optional<Measured>& result);

/// A standard deviation from a variance.
Measured square_root(Measured variance);

}  // namespace rel
