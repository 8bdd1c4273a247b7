#pragma once

#include <map>
#include <mutex>

#include "runtime/inference/bounds/profile.hpp"
#include "runtime/life/tests/repeated_test.hpp"

namespace rel {

struct Resampling {
  std::size_t count = 0;
  std::uint64_t seed = 0;
};

/// Samples drawn, and how many of them had no maximum and were drawn again.
struct Redraws {
  std::size_t drawn = 0;
  std::size_t without_maximum = 0;
};

/// The sentence that tells a reader about redrawn resamples; none if there were none.
std::vector<std::string> redraw_notes(const Redraws& redraws);

/// The upper bound on `score` that holds with chance `level`. The test is simulated at the bound itself, not at the
/// estimate, since with a fixed stopping time the likelihood ratio's law depends on how many failures are expected.
double calibrated_greatest(const Fit& fit, const TestDesign& design, const Score& score, double level,
                           const Resampling& resampling, Redraws& redraws);

/// With a known shape, one table serves every indicator: at points along the scale, how extreme the observed
/// likelihood-ratio root is among simulated ones.
class ScaleCalibration {
public:
  ScaleCalibration(const ScaleFit& fit, const Test& test, const Resampling& resampling)
      : fit_(fit), design_(test), resampling_(resampling) {}

  /// The root at which a lower or upper bound has the confidence of the normal score `z`.
  double root_for(double z, bool upper) const;

private:
  /// Normal scores of the confidence, counting ties against a lower and against an upper bound.
  struct Knot {
    double as_lower;
    double as_upper;
  };
  Knot knot(int index) const;

  const ScaleFit& fit_;
  TestDesign design_;
  Resampling resampling_;
  mutable std::mutex guard_;
  mutable std::map<int, Knot> knots_;
};

}  // namespace rel
