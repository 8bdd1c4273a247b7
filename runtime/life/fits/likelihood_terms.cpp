#include "runtime/life/fits/likelihood_terms.hpp"

#include <array>
#include <numbers>

#include "runtime/numerics/special.hpp"
#include "runtime/numerics/vector_math.hpp"

#include "runtime/numerics/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/life/fits/likelihood_terms.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, lane_group>;
using Vector = hn::Vec<Doubles>;

// (z + pivot) * mills_ratio(z) is smooth in (z - pivot)/(z + pivot) for all z >= 0, so a short Chebyshev series holds
// it.
constexpr double mills_pivot = 5.3;
using MillsSeries = std::array<double, 22>;

MillsSeries make_mills_series() {
  MillsSeries series{};
  const auto count = static_cast<double>(series.size());
  for (std::size_t node = 0; node < series.size(); ++node) {
    const double angle = std::numbers::pi * (static_cast<double>(node) + 0.5) / count;
    const double z = mills_pivot * (1 + std::cos(angle)) / (1 - std::cos(angle));
    for (std::size_t k = 0; k < series.size(); ++k) {
      series[k] +=
          (k == 0 ? 1 : 2) / count * (z + mills_pivot) * mills_ratio(z) * std::cos(static_cast<double>(k) * angle);
    }
  }
  return series;
}

HWY_INLINE Vector all(double value) { return hn::Set(Doubles(), value); }
HWY_INLINE Vector safe_exp(Vector x) { return hn::Exp(Doubles(), hn::Clamp(x, all(-700), all(300))); }
HWY_INLINE Vector safe_log(Vector x) { return hn::Log(Doubles(), hn::Max(x, all(1e-300))); }

HWY_INLINE Vector mills(const MillsSeries& series, Vector z) {
  const Vector inverse = all(1) / (z + all(mills_pivot));
  const Vector u = (z - all(mills_pivot)) * inverse;
  Vector later = all(0);
  Vector latest = all(0);
#pragma GCC unroll 24
  for (std::size_t k = series.size() - 1; k > 0; --k) {
    const Vector next = hn::MulAdd(u + u, later, all(series[k]) - latest);
    latest = later;
    later = next;
  }
  return hn::MulAdd(u, later, all(series[0]) - latest) * inverse;
}

struct VectorJet {
  Vector value, a, b, aa, ab, bb;
};

/// The jet of f(z), where z = a p - b q.
HWY_INLINE VectorJet through_score(Vector f, Vector slope, Vector bend, Vector p, Vector q) {
  return {f, slope * p, hn::Neg(slope * q), bend * p * p, hn::Neg(bend * p * q), bend * q * q};
}

struct Tail {
  Vector log_alive;
  /// The normal density at z over the reliability.
  Vector hazard;
};

/// The reliability is the normal tail beyond z, less the density at z times `reflected`.
HWY_INLINE Tail normal_tail(const MillsSeries& series, Vector z, Vector reflected) {
  const Vector log_density = hn::NegMulAdd(all(0.5) * z, z, all(-log_root_two_pi));
  const Vector density = safe_exp(log_density);
  const Vector ratio = mills(series, hn::Abs(z));
  const Vector failed = density * (ratio + reflected);
  const auto late = z > all(0);
  const Vector factor = hn::Max(hn::IfThenElse(late, ratio - reflected, all(1) - failed), all(1e-150));
  // Early on, what rounding took from 1 - failed is given back, so a tiny chance of failure keeps its digits.
  const Vector rest = hn::IfThenElse(late, log_density, (all(1) - factor) - failed);
  return {safe_log(factor) + rest, hn::IfThenElse(late, all(1), density) / factor};
}

template <Term term>
HWY_INLINE VectorJet one_term(const MillsSeries& series, Vector a, Vector b, Vector x) {
  const Vector q = term >= Term::dm_failure ? all(1) / x : all(1);
  const Vector z = a * x - b * q;
  if constexpr (term == Term::weibull_failure) {
    const Vector gathered = safe_exp(z);
    return through_score(hn::Min(z, all(300)) - gathered, all(1) - gathered, hn::Neg(gathered), x, q);
  } else if constexpr (term == Term::weibull_survivor) {
    const Vector log_alive = hn::Neg(safe_exp(z));
    return through_score(log_alive, log_alive, log_alive, x, q);
  } else if constexpr (term == Term::normal_failure || term == Term::dn_failure) {
    return through_score(all(-0.5) * z * z, hn::Neg(z), all(-1), x, q);
  } else if constexpr (term == Term::dm_failure) {
    const Vector pace = a * x + b * q;
    const Vector by_a = x / pace;
    const Vector by_b = by_a * q * q;
    const VectorJet bell = through_score(all(-0.5) * z * z, hn::Neg(z), all(-1), x, q);
    return {bell.value + safe_log(pace), bell.a + by_a,         bell.b + by_b,
            bell.aa - by_a * by_a,       bell.ab - by_a * by_b, bell.bb - by_b * by_b};
  } else if constexpr (term == Term::dn_survivor) {
    const Vector reflected = mills(series, a * x + b * q);
    const Tail tail = normal_tail(series, z, reflected);
    const Vector share = tail.hazard * reflected;
    const Vector by_a = all(-2) * b * share;
    const Vector by_b = all(2) * (tail.hazard * q - a * share);
    const Vector share_by_b = all(2) * a * share - tail.hazard * q;
    return {tail.log_alive,
            by_a,
            by_b,
            all(2) * b * (by_a + x * tail.hazard) - by_a * by_a,
            all(-2) * (share + b * share_by_b) - by_a * by_b,
            all(2) * (z * tail.hazard * q * q - a * share_by_b) - by_b * by_b};
  } else {
    const Tail tail = normal_tail(series, z, all(0));
    return through_score(tail.log_alive, hn::Neg(tail.hazard), tail.hazard * (z - tail.hazard), x, q);
  }
}

HWY_INLINE double total(Vector lanes) { return hn::GetLane(hn::SumOfLanes(Doubles(), lanes)); }

template <Term term>
Jet sum_one_term(Theta at, const double* x, const double* weights, std::size_t count) {
  static const MillsSeries series =
      term == Term::normal_survivor || term == Term::dm_survivor || term == Term::dn_survivor ? make_mills_series()
                                                                                              : MillsSeries{};
  const Doubles d;
  VectorJet sum{all(0), all(0), all(0), all(0), all(0), all(0)};
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const VectorJet one = one_term<term>(series, all(at.a), all(at.b), hn::LoadU(d, x + i));
    const Vector weight = hn::LoadU(d, weights + i);
    sum = {hn::MulAdd(weight, one.value, sum.value), hn::MulAdd(weight, one.a, sum.a),
           hn::MulAdd(weight, one.b, sum.b),         hn::MulAdd(weight, one.aa, sum.aa),
           hn::MulAdd(weight, one.ab, sum.ab),       hn::MulAdd(weight, one.bb, sum.bb)};
  }
  return {total(sum.value), {total(sum.a), total(sum.b)}, total(sum.aa), total(sum.ab), total(sum.bb)};
}

Jet term_kernel(Term term, Theta at, const double* x, const double* weights, std::size_t count) {
  constexpr std::array kernels = {&sum_one_term<Term::weibull_failure>, &sum_one_term<Term::weibull_survivor>,
                                  &sum_one_term<Term::normal_failure>,  &sum_one_term<Term::normal_survivor>,
                                  &sum_one_term<Term::dm_failure>,      &sum_one_term<Term::dm_survivor>,
                                  &sum_one_term<Term::dn_failure>,      &sum_one_term<Term::dn_survivor>};
  return kernels[static_cast<std::size_t>(term)](at, x, weights, count);
}

}  // namespace rel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rel {

Jet sum_term(Term term, Theta at, std::span<const double> x, std::span<const double> weights) {
  if (x.empty()) return {};
  return REL_DISPATCH(term_kernel)(term, at, x.data(), weights.data(), x.size());
}

}  // namespace rel
#endif
