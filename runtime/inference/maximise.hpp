#pragma once

#include <functional>

#include "runtime/life/fits/likelihood.hpp"

namespace rel {

/// A search stops when it expects to gain less than its tolerance in log-likelihood, and then adds that gain.
inline constexpr double fit_tolerance = 1e-13;
inline constexpr double resample_tolerance = 1e-4;

struct Peak {
  Theta at;
  /// The value is that of the peak; the derivatives are from the last step before it.
  Jet jet;
  /// False when the likelihood is highest at the edge of the parameters, or rises for ever.
  bool exists = false;
};

/// Newton's method over both parameters. `first` is the jet at `start`.
Peak maximise(const Likelihood& likelihood, Theta start, const Jet& first, double tolerance);

/// A curve through the parameters. Its parameter runs from `from` to `to`, and a search moves by at most `stride` at
/// first.
struct Path {
  std::function<Coordinates::CurvePoint(double)> point;
  double from = 0;
  double to = 0;
  double stride = 1;
};

struct PathPeak {
  double at = 0;
  double value = 0;
  /// The second derivative along the path.
  double curvature = 0;
};

/// Newton's method along a path, kept within a bracket. `first` is the jet at `start`.
PathPeak maximise_along(const Likelihood& likelihood, const Path& path, double start, const Jet& first,
                        double tolerance);

/// The laws of one shape, by log(scale/reference).
Path path_of_shape(const Coordinates& coordinates, double shape);

}  // namespace rel
