#pragma once

#include <functional>

#include "runtime/numerics/dual.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

/// A function of one variable, with its two derivatives. Its value is minus infinity where it is not defined.
struct LineSearch {
  std::function<Dual<1>(double)> function;
  Interval range;
  /// The longest first step. It doubles with each that follows.
  double stride = 1;
};

struct LinePeak {
  double at = 0;
  double value = 0;
  double curvature = 0;
};

/// Newton's method, kept within a bracket. It stops when it expects to gain less than `tolerance`, and then adds that
/// gain. `first` is the function at `start`.
LinePeak maximise_line(const LineSearch& search, double start, const Dual<1>& first, double tolerance);

}  // namespace rel
