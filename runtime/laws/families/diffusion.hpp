#pragma once

#include "runtime/numerics/dual.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

/// The argument of the normal function in the DM and DN laws.
template <class Real>
Real diffusion_score(double t, const Real& scale, const Real& shape) {
  if (t <= 0) return Real{-infinity};
  if (std::isinf(t)) return Real{infinity};
  return (t - scale) / (shape * generic::sqrt(scale) * std::sqrt(t));
}

/// The standard's K(u, v): the time, in scales, at which the score is `u`. Written so that a negative `u` cancels
/// nothing.
inline double diffusion_factor(double u, double shape) {
  const double half = std::abs(u) * shape / 2;
  const double factor = square(half + std::sqrt(1 + half * half));
  return u < 0 ? 1 / factor : factor;
}

}  // namespace rel
