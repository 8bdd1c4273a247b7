#pragma once

#include <map>
#include <mutex>

#include "runtime/inference/bounds/resampling.hpp"
#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

/// With one parameter there is nothing to profile out, so the test on the likelihood-ratio root can be inverted
/// exactly, and one table serves every quantity. At points along the parameter, it holds how extreme the observed root
/// is among those of simulated experiments. The points are filled in when they are first needed.
class CalibrationTable {
public:
  /// It keeps a reference to the fit.
  CalibrationTable(const Fit& fit, const Resampling& resampling) : fit_(fit), resampling_(resampling) {}

  /// The root at which a lower or upper bound has the confidence of the normal score `z`.
  double root_for(double z, bool upper) const;

private:
  /// Normal scores of the confidence, counting ties against a lower and against an upper bound.
  struct Knot {
    double as_lower;
    double as_upper;
  };
  Knot knot(int index) const;

  const Fit& fit_;
  Resampling resampling_;
  mutable std::mutex guard_;
  mutable std::map<int, Knot> knots_;
};

}  // namespace rel
