#pragma once

#include <algorithm>
#include <cmath>

#include "runtime/estimation/bounds.hpp"

namespace rel {

/// The scale on which a sampled result's errors are added and a surface is fitted: log-odds, a logarithm, or for a
/// quantity with a sign one that is straight near zero and logarithmic far from it.
struct OpenScale {
  Domain domain = Domain::positive;
  /// For a quantity with a sign: how far from zero the scale is straight.
  double size = 1;

  double score(double value) const {
    if (domain == Domain::real) return std::asinh(value / size);
    if (domain == Domain::positive) return std::log(std::max(value, 0.0));
    return log_odds(Chance::of(std::clamp(value, 0.0, 1.0)));
  }
  double value(double score) const {
    return domain == Domain::real ? size * std::sinh(score) : Target{domain}.value_of_score(score);
  }
};

}  // namespace rel
