#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "runtime/numerics/chance.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel {

/// A distribution on whole numbers. Masses too small to matter beside the largest are trimmed from its ends.
struct Lattice {
  /// The number that has the first mass.
  std::int64_t first = 0;
  std::vector<double> masses = {1};

  static Lattice poisson(double mean);
  /// A continuous distribution on nodes `first .. last` that are `width` apart, with its mean kept. What lies beyond
  /// the ends is put on them.
  static Lattice from_cdf(const Curve& cdf, double width, std::int64_t first, std::int64_t last);

  std::int64_t last() const { return first + static_cast<std::int64_t>(masses.size()) - 1; }
  double mean() const;
  /// The distribution of the sum with an independent other.
  Lattice plus(const Lattice& other) const;
  /// The sum of `count` independent ones.
  Lattice times(std::uint64_t count) const;
  /// For each mass, the chance of at most its number.
  std::vector<Chance> cumulative() const;
};

/// The least count that passes, where all greater ones do too, searched from `guess`. Infinite if none does.
double least_count(const std::function<bool(double)>& passes, double guess);

/// The first half of the discrete Fourier transform of real values, whose count is a power of two.
std::vector<std::complex<double>> spectrum(const std::vector<double>& values);

}  // namespace rel
