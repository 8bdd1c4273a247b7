#pragma once

#include <functional>

#include "runtime/life/fits/fit.hpp"

namespace rel {

/// A quantity as a function of the parameters.
using Score = std::function<double(Theta)>;

struct Extreme {
  Theta at;
  /// Infinite when the score has no bound within the region.
  double score = 0;
};

/// The greatest score among the laws whose likelihood-ratio root is within `radius`: its profile bound.
Extreme greatest_within(const Fit& fit, const Score& score, double radius);

/// The score's change for a step of one standard error along each axis of `frame`.
Theta score_gradient(const Coordinates& coordinates, const Frame& frame, const Score& score, Theta at);

}  // namespace rel
