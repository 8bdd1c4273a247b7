#include "runtime/numerics/lattice.hpp"

#include <algorithm>
#include <bit>
#include <unsupported/Eigen/FFT>
#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

Eigen::FFT<double>& transforms() {
  thread_local Eigen::FFT<double> fft(Eigen::FFT<double>::impl_type(), Eigen::FFT<double>::HalfSpectrum);
  return fft;
}

void trim(Lattice& lattice, double share_of_largest) {
  std::vector<double>& masses = lattice.masses;
  const double least = share_of_largest * *std::max_element(masses.begin(), masses.end());
  const auto matters = [&](double mass) { return mass >= least; };
  masses.erase(std::find_if(masses.rbegin(), masses.rend(), matters).base(), masses.end());
  const auto start = std::find_if(masses.begin(), masses.end(), matters);
  lattice.first += start - masses.begin();
  masses.erase(masses.begin(), start);
  // An error in the total would double with every doubling of a sum.
  double total = 0;
  for (double& mass : masses) total += mass = std::max(mass, 0.0);
  for (double& mass : masses) mass /= total;
}

}  // namespace

std::vector<std::complex<double>> spectrum(const std::vector<double>& values) {
  std::vector<std::complex<double>> result(values.size() / 2 + 1);
  transforms().fwd(result.data(), values.data(), static_cast<Eigen::Index>(values.size()));
  return result;
}

double least_count(const std::function<bool(double)>& passes, double guess) {
  constexpr double countless = 1e15;
  double too_few = -1;
  double enough = std::floor(guess);
  for (double step = std::ceil(1 + std::sqrt(guess)); !passes(enough);) {
    too_few = std::exchange(enough, enough + step);
    step *= 2;
    if (enough > countless) return infinity;
  }
  while (enough - too_few > 1) {
    const double middle = std::floor((too_few + enough) / 2);
    (passes(middle) ? enough : too_few) = middle;
  }
  return enough;
}

Lattice Lattice::poisson(double mean) {
  const double reach = 37 * std::sqrt(mean) + 170;
  check_limit(Limit::list_length, reach / 4, "the number of failures is too large to add up term by term");
  const auto lowest = static_cast<std::int64_t>(std::max(0.0, mean - reach));
  Lattice result{lowest, std::vector<double>(static_cast<std::size_t>(mean + reach) - lowest)};
  const auto mode = static_cast<std::size_t>(static_cast<std::int64_t>(mean) - lowest);
  result.masses[mode] = 1;
  for (std::size_t i = mode + 1; i < result.masses.size(); ++i)
    result.masses[i] = result.masses[i - 1] * mean / static_cast<double>(lowest + static_cast<std::int64_t>(i));
  for (std::size_t i = mode; i > 0; --i)
    result.masses[i - 1] = result.masses[i] * static_cast<double>(lowest + static_cast<std::int64_t>(i)) / mean;
  trim(result, 1e-290);
  return result;
}

// Sharing each value between its two nodes gives the differences of the cells' mean cdf.
Lattice Lattice::from_cdf(const Curve& cdf, double width, std::int64_t first, std::int64_t last) {
  const double offset = width / std::sqrt(12.0);
  Lattice result{first, {}};
  double before = 0;
  for (std::int64_t node = first; node < last; ++node) {
    const double middle = (static_cast<double>(node) + 0.5) * width;
    // A density may be infinite at zero.
    const double mean = node == 0 ? integrate(cdf, 0, width, 1e-7, 1e-14 * width) / width
                                  : (cdf(middle - offset) + cdf(middle + offset)) / 2;
    result.masses.push_back(std::max(0.0, mean - std::exchange(before, mean)));
  }
  result.masses.push_back(std::max(0.0, 1 - before));
  return result;
}

double Lattice::mean() const {
  double sum = 0;
  for (std::size_t i = 0; i < masses.size(); ++i) sum += static_cast<double>(i) * masses[i];
  return static_cast<double>(first) + sum;
}

Lattice Lattice::plus(const Lattice& other) const {
  check_interrupt();
  const std::size_t size = masses.size() + other.masses.size() - 1;
  check_limit(Limit::list_length, static_cast<double>(size) / 2, "this sum is spread over too many values");
  Lattice sum{first + other.first, std::vector<double>(size)};
  if (std::min(masses.size(), other.masses.size()) < 200) {
    for (std::size_t i = 0; i < masses.size(); ++i) {
      for (std::size_t j = 0; j < other.masses.size(); ++j) sum.masses[i + j] += masses[i] * other.masses[j];
    }
    trim(sum, 1e-22);
    return sum;
  }
  const auto padded_spectrum = [length = std::bit_ceil(size)](std::vector<double> values) {
    values.resize(length);
    return spectrum(values);
  };
  std::vector<std::complex<double>> product = padded_spectrum(masses);
  const std::vector<std::complex<double>> factor = this == &other ? product : padded_spectrum(other.masses);
  for (std::size_t i = 0; i < product.size(); ++i) product[i] *= factor[i];
  sum.masses.resize(std::bit_ceil(size));
  transforms().inv(sum.masses.data(), product.data(), static_cast<Eigen::Index>(sum.masses.size()));
  sum.masses.resize(size);
  trim(sum, 1e-14);
  return sum;
}

Lattice Lattice::times(std::uint64_t count) const {
  Lattice sum;
  for (int bit = static_cast<int>(std::bit_width(count)); bit-- > 0;) {
    sum = sum.plus(sum);
    if ((count >> bit & 1) != 0) sum = sum.plus(*this);
  }
  return sum;
}

std::vector<Chance> Lattice::cumulative() const {
  std::vector<Chance> chances(masses.size());
  double below = 0;
  double above = 0;
  for (std::size_t i = 0; i < masses.size(); ++i) chances[i].yes = std::min(1.0, below += masses[i]);
  for (std::size_t i = masses.size(); i-- > 0; above += masses[i]) chances[i].no = std::min(1.0, above);
  return chances;
}

}  // namespace rel
