#pragma once

#include <span>
#include <vector>

#include "runtime/numerics/interval.hpp"

namespace rel {

/// The `p`-quantile of a sample, at rank p(n + 1) between neighbours. It reorders the sample.
double sample_quantile(std::span<double> sample, double p);

/// With the divisor n - 1. It does not overflow unless the result does.
double sample_sd(std::span<const double> values);

/// Clopper and Pearson's bounds on a chance, each at `confidence`. They stay honest with no hits and with no misses.
Interval binomial_bounds(double hits, double trials, double confidence);

/// The distance that the empirical curve of `count` values stays within, on both sides, with chance `confidence`.
double kolmogorov_quantile(double count, double confidence);

/// The coefficients that fit `y` best by least squares. Each row holds one observation's factors.
/// Throws if the factors depend on each other.
std::vector<double> least_squares(const std::vector<std::vector<double>>& rows, const std::vector<double>& y);

}  // namespace rel
