#pragma once

#include "runtime/inference/bounds/quantity.hpp"

namespace rel {

/// The parameters that give a quantity one value. Calibration asks each simulated sample for its best point there.
class LevelSet {
public:
  virtual ~LevelSet() = default;

  /// The sample's likelihood-ratio root for that value. It is positive where the sample's own peak, `free`, gives the
  /// quantity a lower one. `first` is the sample's jet at the point that the set was drawn through.
  virtual double signed_root(const LikelihoodProblem& sample, const Jet& first, const Peak& free) const = 0;
};

/// For two parameters. The curve is traced once, and no sample evaluates the quantity again.
std::unique_ptr<const LevelSet> level_curve(const Fit& fit, const Quantity& quantity, const Vector& through);

/// For any number of them. It keeps a reference to the quantity.
std::unique_ptr<const LevelSet> level_surface(const Quantity& quantity, const Vector& through);

}  // namespace rel
