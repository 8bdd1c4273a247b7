#pragma once

#include <cmath>
#include <limits>

#include "runtime/numerics/chance.hpp"

namespace rel {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double log_root_two_pi = 0.918938533204672741780329736406;

constexpr double square(double x) { return x * x; }

/// log(1 - exp(x)) for x <= 0.
inline double log_complement(double x) { return x > -0.693 ? std::log(-std::expm1(x)) : std::log1p(-std::exp(x)); }
/// The chance whose logarithm is given.
inline Chance chance_from_log(double log_yes) { return {std::exp(log_yes), 0.0 - std::expm1(log_yes)}; }
inline double log_of(Chance p) { return p.yes < 0.5 ? std::log(p.yes) : std::log1p(-p.no); }

double log_gamma(double x);
/// Its first and second derivatives.
double digamma(double x);
double trigamma(double x);

double normal_cdf(double z);
double log_normal_cdf(double z);
inline double log_normal_density(double z) { return -z * z / 2 - log_root_two_pi; }
double normal_quantile(Chance p);
inline double normal_quantile(double p) { return normal_quantile(Chance::of(p)); }
/// The normal law's upper tail over its density. It stays finite where both underflow.
double mills_ratio(double z);
/// mills_ratio(z) - mills_ratio(z + gap), without cancellation for a small gap.
double mills_drop(double z, double gap);

/// Logarithms of the regularised incomplete gamma functions P and Q, good beyond the range of a double.
double log_gamma_below(double shape, double x);
double log_gamma_above(double shape, double x);
double gamma_quantile(double shape, Chance p);
inline double chi_square_quantile(double degrees, double p) { return 2 * gamma_quantile(degrees / 2, Chance::of(p)); }

double beta_cdf(double a, double b, double x);
double beta_quantile(double a, double b, double p);
double student_quantile(double degrees, double p);
double noncentral_student_cdf(double degrees, double shift, double t);

double poisson_mass(double mean, double count);
/// The chance of at most `count`.
Chance poisson_at_most(double mean, double count);
/// The least count that is not exceeded with chance `p`.
double poisson_quantile(double mean, double p);
/// For whole numbers. It is 0 if `k` is above `n`.
double binomial_coefficient(double n, double k);
double binomial_mass(double trials, double count, Chance p);

}  // namespace rel
