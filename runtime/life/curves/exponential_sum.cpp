#include "runtime/life/curves/exponential_sum.hpp"

#include <complex>
#include <numbers>

#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Complex = std::complex<double>;

/// z - log(1 + z), which keeps its digits for a small z.
Complex log_shortfall(Complex z) {
  if (std::norm(z) > 0.01) return z - std::log(1.0 + z);
  Complex series = 0;
  for (int power = 16; power >= 2; --power) series = 1.0 / power - z * series;
  return z * z * series;
}

}  // namespace

void RateSums::add(double least, double count) {
  // From here on, the midpoint rule with its first Euler-Maclaurin correction is good to nine digits.
  constexpr double smooth_from = 200;
  while (count > 0 && (least < smooth_from || count < 8)) {
    first += 1 / least;
    second += 1 / square(least);
    third += 1 / (least * square(least));
    ++least;
    --count;
  }
  if (count <= 0) return;
  const double near = 1 / (least - 0.5);
  const double far = 1 / (least - 0.5 + count);
  const double drop = count * near * far;
  first += std::log1p(count * near) - drop * (near + far) / 24;
  second += drop * (1 - (square(near) + near * far + square(far)) / 12);
  third += drop * (near + far) * (0.5 - (square(near) + square(far)) / 8);
}

// A sum of exponential variates lies k deviations under its mean with a chance below exp(-k^2/2), and so does any
// part of it. Counting from the highest such floor keeps a sharp rise from being narrow beside the stretch inverted.
ExponentialSum::ExponentialSum(std::vector<double> slow, const RateSums& fast)
    : slow_(std::move(slow)), fast_(fast), mean_(fast.first) {
  double variance = fast.second;
  const auto raise_floor = [&] {
    const double floor = mean_ - 10 * std::sqrt(variance);
    if (floor <= start_) return;
    start_ = floor;
    least_reach_ = 3 * std::sqrt(variance);
  };
  raise_floor();
  for (auto rate = slow_.rbegin(); rate != slow_.rend(); ++rate) {
    mean_ += 1 / *rate;
    variance += 1 / square(*rate);
    raise_floor();
  }
}

// Abate and Whitt's Euler inversion of the Laplace transform L(s), the product of rate/(rate + s):
//
//   F(x) = sum over k of (-1)^k Re[exp(A/2) L(s)/s]/x,   s = (A/2 + k pi i)/x,   with the term k = 0 halved.
//
// It errs by exp(-A), and magnifies rounding by exp(A/2); A = 24 puts both near 1e-10. The last partial sums of the
// alternating series are averaged with binomial weights.
double ExponentialSum::cdf(double reach) const {
  constexpr double half_damping = 12;
  constexpr int plain_terms = 40;
  constexpr int averaged_terms = 16;
  if (reach <= least_reach_) return 0;
  const double gamma_scale = fast_.second > 0 ? fast_.third / fast_.second : 1;
  const double gamma_shape = fast_.second / square(gamma_scale);
  double partial = 0;
  double average = 0;
  double weight = std::ldexp(1.0, -averaged_terms);
  for (int k = 0; k <= plain_terms + averaged_terms; ++k) {
    const Complex s = Complex(half_damping, k * std::numbers::pi) / reach;
    Complex divisor = s * reach;
    for (const double rate : slow_) divisor *= 1.0 + s * (1 / rate);
    const Complex exponent = half_damping + s * (start_ - fast_.first) + gamma_shape * log_shortfall(gamma_scale * s);
    const double term = (std::exp(exponent) / divisor).real();
    // A divisor that overflows belongs to a term that is nil.
    if (std::isfinite(term)) partial += (k == 0 ? 0.5 : k % 2 == 0 ? 1 : -1) * term;
    if (k < plain_terms) continue;
    average += weight * partial;
    weight *= static_cast<double>(plain_terms + averaged_terms - k) / (k - plain_terms + 1);
  }
  return average;
}

double ExponentialSum::quantile(double p) const {
  if (slow_.size() == 1 && fast_.first == 0) return -std::log1p(-p) / slow_.front();
  const double to_mean = mean_ - start_;
  const auto excess = [&](double log_ratio) { return cdf(to_mean * std::exp(log_ratio)) - p; };
  const auto log_ratio = find_rising_root(excess, 0, 0.2, 30, 1e-11);
  // A chance too near 0 or 1 for the inversion to resolve gets the widest answer.
  if (!log_ratio) return p < 0.5 ? 0 : infinity;
  return start_ + to_mean * std::exp(*log_ratio);
}

}  // namespace rel
