#pragma once

#include "runtime/estimation/test.hpp"
#include "runtime/inference/maximise.hpp"

namespace rel {

/// False when one moment can explain every failure, so that an ever narrower law fits ever better.
bool has_spread_failures(const Observations& seen);

/// Throws if a unit failed at time 0, which no fitted law allows for.
void require_positive_lives(const Test& test);

/// Throws the explanation when the data plainly cannot give a shape.
void require_spread_failures(const Test& test, Family family);

/// The maximum of the likelihood over scale and shape. It throws the explanation when there is none.
struct Fit {
  Fit(Family family, const Test& test);

  const Coordinates& coordinates() const { return likelihood.coordinates(); }

  Likelihood likelihood;
  Peak peak;
};

/// The maximum over the scale alone, as log(scale/reference).
struct ScaleFit {
  ScaleFit(Family family, double known_shape, const Test& test);

  double scale(double log_ratio) const { return likelihood.coordinates().reference * std::exp(log_ratio); }
  /// Where the signed likelihood-ratio root is `root`; negative roots lie below the estimate.
  double at_root(double root) const;

  Likelihood likelihood;
  Path path;
  PathPeak peak;
};

}  // namespace rel
