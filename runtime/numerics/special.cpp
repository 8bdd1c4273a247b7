#include "runtime/numerics/special.hpp"

#include <boost/math/distributions/non_central_t.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>
#include <numbers>

namespace rel {
namespace {

namespace math = boost::math;
namespace policies = math::policies;
using Policy = policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
                                policies::evaluation_error<policies::ignore_error>>;

constexpr double root_two = std::numbers::sqrt2;
constexpr double asymptotic_from = 25;
constexpr double underflow_risk = 1e-280;

/// 1 - z * mills_ratio(z), which is minus the ratio's slope.
double mills_slope(double z) {
  if (z < asymptotic_from) return 1 - z * mills_ratio(z);
  double term = 1 / (z * z);
  double sum = term;
  for (int odd = 3; odd < 23; odd += 2) {
    term *= -odd / (z * z);
    sum += term;
  }
  return sum;
}

double log_gamma_kernel(double shape, double x) { return shape * std::log(x) - x - log_gamma(shape); }

// Beyond this shape Boost's series are slow, and then stop short. The cube root of the variate is all but normal there
// (Wilson and Hilferty, 1931), with the mean 1 - 1/(9 shape) and the variance 1/(9 shape).
constexpr double huge_shape = 1e9;

double cube_root_score(double shape, double x) {
  return 3 * std::sqrt(shape) * (std::expm1(std::log1p((x - shape) / shape) / 3) + 1 / (9 * shape));
}

double gamma_below(double shape, double x) {
  return shape > huge_shape ? normal_cdf(cube_root_score(shape, x)) : math::gamma_p(shape, x, Policy());
}

double gamma_above(double shape, double x) {
  return shape > huge_shape ? normal_cdf(-cube_root_score(shape, x)) : math::gamma_q(shape, x, Policy());
}

}  // namespace

double log_gamma(double x) { return math::lgamma(x, Policy()); }

double digamma(double x) { return math::digamma(x, Policy()); }
double trigamma(double x) { return math::trigamma(x, Policy()); }

double normal_cdf(double z) { return std::erfc(-z / root_two) / 2; }

double log_normal_cdf(double z) {
  if (z > 0) return std::log1p(-normal_cdf(-z));
  if (z > -asymptotic_from) return std::log(normal_cdf(z));
  return log_normal_density(z) + std::log(mills_ratio(-z));
}

double normal_quantile(Chance p) {
  if (p.yes <= 0) return -infinity;
  if (p.no <= 0) return infinity;
  return p.yes < 0.5 ? -root_two * math::erfc_inv(2 * p.yes, Policy()) : root_two * math::erfc_inv(2 * p.no, Policy());
}

double mills_ratio(double z) {
  if (z >= asymptotic_from) return (1 - mills_slope(z)) / z;
  // Both factors take the same rounded argument, and the square's rounding is put back.
  const double x = z / root_two;
  const double squared = x * x;
  if (squared > 709) return infinity;
  return std::sqrt(std::numbers::pi / 2) * std::erfc(x) * std::exp(squared) * (1 + std::fma(x, x, -squared));
}

double mills_drop(double z, double gap) {
  if (gap > 0.01 * std::max(1.0, z)) return mills_ratio(z) - mills_ratio(z + gap);
  const double middle = z + gap / 2;
  const double offset = gap / 2 * std::sqrt(0.6);
  return gap * (5 * mills_slope(middle - offset) + 8 * mills_slope(middle) + 5 * mills_slope(middle + offset)) / 18;
}

double log_gamma_below(double shape, double x) {
  if (x <= 0) return -infinity;
  if (std::isinf(x)) return 0;
  const double below = gamma_below(shape, x);
  if (below > 0.9) return std::log1p(-gamma_above(shape, x));
  if (below > underflow_risk) return std::log(below);
  double term = 1 / shape;
  double sum = term;
  for (int n = 1; n < 1'000'000 && term > 1e-17 * sum; ++n) {
    term *= x / (shape + n);
    sum += term;
  }
  return log_gamma_kernel(shape, x) + std::log(sum);
}

double log_gamma_above(double shape, double x) {
  if (x <= 0) return 0;
  if (std::isinf(x)) return -infinity;
  const double above = gamma_above(shape, x);
  if (above > 0.9) return std::log1p(-gamma_below(shape, x));
  if (above > underflow_risk || x < shape + 1) return std::log(above);
  // Legendre's continued fraction, which needs few terms this far out.
  double tail = 0;
  for (int n = 60; n > 0; --n) tail = n * (shape - n) / (x - shape + 2 * n + 1 + tail);
  return log_gamma_kernel(shape, x) - std::log(x - shape + 1 + tail);
}

double gamma_quantile(double shape, Chance p) {
  if (p.yes <= 0) return 0;
  if (p.no <= 0) return infinity;
  if (shape > huge_shape) return shape * std::pow(1 - 1 / (9 * shape) + normal_quantile(p) / (3 * std::sqrt(shape)), 3);
  return p.yes < 0.5 ? math::gamma_p_inv(shape, p.yes, Policy()) : math::gamma_q_inv(shape, p.no, Policy());
}

double beta_cdf(double a, double b, double x) { return math::ibeta(a, b, x, Policy()); }
double beta_quantile(double a, double b, double p) { return math::ibeta_inv(a, b, p, Policy()); }

double student_quantile(double degrees, double p) {
  return quantile(math::students_t_distribution<double, Policy>(degrees), p);
}

double noncentral_student_cdf(double degrees, double shift, double t) {
  return cdf(math::non_central_t_distribution<double, Policy>(degrees, shift), t);
}

double poisson_mass(double mean, double count) {
  if (mean <= 0) return count == 0 ? 1 : 0;
  return count < 0 ? 0 : math::gamma_p_derivative(count + 1, mean, Policy());
}

Chance poisson_at_most(double mean, double count) {
  if (count < 0) return {0, 1};
  if (mean <= 0) return {1, 0};
  return {gamma_above(count + 1, mean), gamma_below(count + 1, mean)};
}

double poisson_quantile(double mean, double p) {
  const double z = normal_quantile(p);
  double count = std::max(0.0, std::floor(mean + z * std::sqrt(mean) + (z * z - 1) / 6));
  while (count > 0 && poisson_at_most(mean, count - 1).no <= 1 - p) --count;
  while (poisson_at_most(mean, count).no > 1 - p) ++count;
  return count;
}

double binomial_coefficient(double n, double k) {
  k = std::min(k, n - k);
  double ways = k < 0 ? 0 : 1;
  for (int i = 1; i <= k && std::isfinite(ways); ++i) ways = ways * (n - k + i) / i;
  return std::round(ways);
}

double binomial_mass(double trials, double count, Chance p) {
  if (p.yes > p.no) return binomial_mass(trials, trials - count, p.opposite());
  if (p.yes <= 0) return count == 0 ? 1 : 0;
  return math::ibeta_derivative(count + 1, trials - count + 1, p.yes, Policy()) / (trials + 1);
}

}  // namespace rel
