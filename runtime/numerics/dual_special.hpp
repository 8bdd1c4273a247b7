#pragma once

#include "runtime/numerics/dual.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

// The functions of special.hpp that the laws' formulas use, for dual numbers.

template <std::size_t N>
Dual<N> log_complement(const Dual<N>& x) {
  // With s = -1/expm1(-x), f' = s and f'' = s (1 - s). Scaling by s first keeps a tiny x from overflowing.
  const Dual<N> steep = (-1 / std::expm1(-x.value)) * x;
  Dual<N> result = steep;
  result.value = log_complement(x.value);
  result.add_outer_products(0.5, steep, x - steep);
  return result;
}

template <std::size_t N>
Dual<N> log_normal_density(const Dual<N>& z) {
  return z.through(log_normal_density(z.value), -z.value, -1);
}

template <std::size_t N>
Dual<N> log_normal_cdf(const Dual<N>& z) {
  const double slope = 1 / mills_ratio(-z.value);
  return z.through(log_normal_cdf(z.value), slope, -slope * (z.value + slope));
}

template <std::size_t N>
Dual<N> mills_ratio(const Dual<N>& z) {
  const double ratio = mills_ratio(z.value);
  const double slope = z.value * ratio - 1;
  return z.through(ratio, slope, ratio + z.value * slope);
}

template <std::size_t N>
Dual<N> mills_drop(const Dual<N>& z, const Dual<N>& gap) {
  Dual<N> drop = mills_ratio(z) - mills_ratio(z + gap);
  drop.value = mills_drop(z.value, gap.value);
  return drop;
}

template <std::size_t N>
Dual<N> log_gamma(const Dual<N>& x) {
  return x.through(log_gamma(x.value), digamma(x.value), trigamma(x.value));
}

/// It has no closed derivative in the shape, so that one is taken by differences.
template <std::size_t N>
Dual<N> log_gamma_above(const Dual<N>& shape, const Dual<N>& x) {
  const auto at_shape = [&](double k) {
    const double log_above = log_gamma_above(k, x.value);
    const double hazard = std::exp((k - 1) * std::log(x.value) - x.value - log_gamma(k) - log_above);
    return x.through(log_above, -hazard, -hazard * ((k - 1) / x.value - 1 + hazard));
  };
  // About the fourth root of the rounding error, which balances that against the truncation of a second difference.
  const double step = 3e-4 * shape.value;
  const Dual<N> below = at_shape(shape.value - step);
  const Dual<N> here = at_shape(shape.value);
  const Dual<N> above = at_shape(shape.value + step);
  const Dual<N> change = shape - shape.value;
  return here + change * (above - below) / (2 * step) +
         change * change * (above - 2 * here + below) / (2 * step * step);
}

}  // namespace rel
