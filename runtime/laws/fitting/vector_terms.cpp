#include <array>
#include <numbers>

#include "runtime/core/invariant.hpp"
#include "runtime/laws/fitting/terms.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/vector_math.hpp"

#include "runtime/numerics/dispatch.hpp"

#ifndef REL_VECTOR_TERMS_DECLARED
#define REL_VECTOR_TERMS_DECLARED
namespace rel {

/// The log-density or log-reliability of one time x, in the coordinates of coordinates.hpp.
enum class Term {
  weibull_failure,
  weibull_survivor,
  normal_failure,
  normal_survivor,
  dm_failure,
  dm_survivor,
  dn_failure,
  dn_survivor
};

}  // namespace rel
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/laws/fitting/vector_terms.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, lane_group>;
using Pack = hn::Vec<Doubles>;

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

HWY_INLINE Pack all(double value) { return hn::Set(Doubles(), value); }
HWY_INLINE Pack safe_exp(Pack x) { return hn::Exp(Doubles(), hn::Clamp(x, all(-700), all(300))); }
HWY_INLINE Pack safe_log(Pack x) { return hn::Log(Doubles(), hn::Max(x, all(1e-300))); }

HWY_INLINE Pack mills(const MillsSeries& series, Pack z) {
  const Pack inverse = all(1) / (z + all(mills_pivot));
  const Pack u = (z - all(mills_pivot)) * inverse;
  Pack later = all(0);
  Pack latest = all(0);
#pragma GCC unroll 24
  for (std::size_t k = series.size() - 1; k > 0; --k) {
    const Pack next = hn::MulAdd(u + u, later, all(series[k]) - latest);
    latest = later;
    later = next;
  }
  return hn::MulAdd(u, later, all(series[0]) - latest) * inverse;
}

struct PackJet {
  Pack value, a, b, aa, ab, bb;
};

/// The jet of f(z), where z = a p - b q.
HWY_INLINE PackJet through_score(Pack f, Pack slope, Pack bend, Pack p, Pack q) {
  return {f, slope * p, hn::Neg(slope * q), bend * p * p, hn::Neg(bend * p * q), bend * q * q};
}

struct Tail {
  Pack log_alive;
  /// The normal density at z over the reliability.
  Pack hazard;
};

/// The reliability is the normal tail beyond z, less the density at z times `reflected`.
HWY_INLINE Tail normal_tail(const MillsSeries& series, Pack z, Pack reflected) {
  const Pack log_density = hn::NegMulAdd(all(0.5) * z, z, all(-log_root_two_pi));
  const Pack density = safe_exp(log_density);
  const Pack ratio = mills(series, hn::Abs(z));
  const Pack failed = density * (ratio + reflected);
  const auto late = z > all(0);
  const Pack factor = hn::Max(hn::IfThenElse(late, ratio - reflected, all(1) - failed), all(1e-150));
  // Early on, what rounding took from 1 - failed is given back, so a tiny chance of failure keeps its digits.
  const Pack rest = hn::IfThenElse(late, log_density, (all(1) - factor) - failed);
  return {safe_log(factor) + rest, hn::IfThenElse(late, all(1), density) / factor};
}

template <Term term>
HWY_INLINE PackJet one_term(const MillsSeries& series, Pack a, Pack b, Pack x) {
  constexpr bool is_diffusion =
      term == Term::dm_failure || term == Term::dm_survivor || term == Term::dn_failure || term == Term::dn_survivor;
  const Pack q = is_diffusion ? all(1) / x : all(1);
  const Pack z = a * x - b * q;
  if constexpr (term == Term::weibull_failure) {
    const Pack gathered = safe_exp(z);
    return through_score(hn::Min(z, all(300)) - gathered, all(1) - gathered, hn::Neg(gathered), x, q);
  } else if constexpr (term == Term::weibull_survivor) {
    const Pack log_alive = hn::Neg(safe_exp(z));
    return through_score(log_alive, log_alive, log_alive, x, q);
  } else if constexpr (term == Term::normal_failure || term == Term::dn_failure) {
    return through_score(all(-0.5) * z * z, hn::Neg(z), all(-1), x, q);
  } else if constexpr (term == Term::dm_failure) {
    const Pack pace = a * x + b * q;
    const Pack by_a = x / pace;
    const Pack by_b = by_a * q * q;
    const PackJet bell = through_score(all(-0.5) * z * z, hn::Neg(z), all(-1), x, q);
    return {bell.value + safe_log(pace), bell.a + by_a,         bell.b + by_b,
            bell.aa - by_a * by_a,       bell.ab - by_a * by_b, bell.bb - by_b * by_b};
  } else if constexpr (term == Term::dn_survivor) {
    const Pack reflected = mills(series, a * x + b * q);
    const Tail tail = normal_tail(series, z, reflected);
    const Pack share = tail.hazard * reflected;
    const Pack by_a = all(-2) * b * share;
    const Pack by_b = all(2) * (tail.hazard * q - a * share);
    const Pack share_by_b = all(2) * a * share - tail.hazard * q;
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

HWY_INLINE double total(Pack lanes) { return hn::GetLane(hn::SumOfLanes(Doubles(), lanes)); }

template <Term term>
Dual<2> sum_one_term(double a, double b, const double* x, const double* weights, std::size_t count) {
  static const MillsSeries series =
      term == Term::normal_survivor || term == Term::dm_survivor || term == Term::dn_survivor ? make_mills_series()
                                                                                              : MillsSeries{};
  const Doubles d;
  PackJet sum{all(0), all(0), all(0), all(0), all(0), all(0)};
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const PackJet one = one_term<term>(series, all(a), all(b), hn::LoadU(d, x + i));
    const Pack weight = hn::LoadU(d, weights + i);
    sum = {hn::MulAdd(weight, one.value, sum.value), hn::MulAdd(weight, one.a, sum.a),
           hn::MulAdd(weight, one.b, sum.b),         hn::MulAdd(weight, one.aa, sum.aa),
           hn::MulAdd(weight, one.ab, sum.ab),       hn::MulAdd(weight, one.bb, sum.bb)};
  }
  return {total(sum.value), {total(sum.a), total(sum.b)}, {total(sum.aa), total(sum.ab), total(sum.bb)}};
}

template <Term term>
double sum_at_scores(std::span<const double> scores, const double* weights, double* slopes, double* bends) {
  static const MillsSeries series = term == Term::normal_survivor ? make_mills_series() : MillsSeries{};
  const Doubles d;
  Pack sum = all(0);
  for (std::size_t i = 0; i < scores.size(); i += hn::Lanes(d)) {
    const PackJet one = one_term<term>(series, all(1), all(0), hn::LoadU(d, scores.data() + i));
    const Pack weight = hn::LoadU(d, weights + i);
    sum = hn::MulAdd(weight, one.value, sum);
    hn::StoreU(hn::Neg(weight * one.b), d, slopes + i);
    hn::StoreU(weight * one.bb, d, bends + i);
  }
  return total(sum);
}

double weibull_scores(bool of_failures, std::span<const double> scores, const double* weights, double* slopes,
                      double* bends) {
  return (of_failures ? sum_at_scores<Term::weibull_failure> : sum_at_scores<Term::weibull_survivor>)(scores, weights,
                                                                                                      slopes, bends);
}

double normal_scores(bool of_failures, std::span<const double> scores, const double* weights, double* slopes,
                     double* bends) {
  return (of_failures ? sum_at_scores<Term::normal_failure> : sum_at_scores<Term::normal_survivor>)(scores, weights,
                                                                                                    slopes, bends);
}

Dual<2> term_kernel(Term term, double a, double b, const double* x, const double* weights, std::size_t count) {
  switch (term) {
    case Term::weibull_failure:
      return sum_one_term<Term::weibull_failure>(a, b, x, weights, count);
    case Term::weibull_survivor:
      return sum_one_term<Term::weibull_survivor>(a, b, x, weights, count);
    case Term::normal_failure:
      return sum_one_term<Term::normal_failure>(a, b, x, weights, count);
    case Term::normal_survivor:
      return sum_one_term<Term::normal_survivor>(a, b, x, weights, count);
    case Term::dm_failure:
      return sum_one_term<Term::dm_failure>(a, b, x, weights, count);
    case Term::dm_survivor:
      return sum_one_term<Term::dm_survivor>(a, b, x, weights, count);
    case Term::dn_failure:
      return sum_one_term<Term::dn_failure>(a, b, x, weights, count);
    case Term::dn_survivor:
      return sum_one_term<Term::dn_survivor>(a, b, x, weights, count);
  }
  broken_invariant("a term without a kernel");
}

}  // namespace rel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rel {
namespace {

class VectorTerms final : public Terms {
public:
  enum class Abscissa { logarithm, less_one, root };
  /// The coordinate that each density has as a factor, beside what the kernel sums.
  enum class Factor { a, b, none };

  VectorTerms(Abscissa abscissa, Term failure, Term survivor, Factor factor)
      : abscissa_(abscissa), failure_(failure), survivor_(survivor), factor_(factor) {}

  void transform(std::span<double> times) const override {
    switch (abscissa_) {
      case Abscissa::logarithm:
        scaled_log(times, 1, 0);
        break;
      case Abscissa::less_one:
        for (double& x : times) x -= 1;
        break;
      case Abscissa::root:
        for (double& x : times) x = std::sqrt(x);
        break;
    }
  }

  Dual<2> failures(double a, double b, const FailureColumn& column) const override {
    Dual<2> total = sum(failure_, a, b, column.x, column.weights);
    if (factor_ == Factor::a) total.add({std::log(a), {1 / a, 0}, {-1 / square(a), 0, 0}}, column.count);
    if (factor_ == Factor::b) total.add({std::log(b), {0, 1 / b}, {0, 0, -1 / square(b)}}, column.count);
    return total;
  }

  Dual<2> survivors(double a, double b, std::span<const double> x, std::span<const double> weights) const override {
    return sum(survivor_, a, b, x, weights);
  }

  ScoreSum score_sum() const override {
    if (abscissa_ != Abscissa::logarithm) return nullptr;
    return failure_ == Term::weibull_failure ? REL_DISPATCH(weibull_scores) : REL_DISPATCH(normal_scores);
  }

private:
  Dual<2> sum(Term term, double a, double b, std::span<const double> x, std::span<const double> weights) const {
    return x.empty() ? Dual<2>{} : kernel_(term, a, b, x.data(), weights.data(), x.size());
  }

  Dual<2> (*kernel_)(Term, double, double, const double*, const double*, std::size_t) = REL_DISPATCH(term_kernel);
  Abscissa abscissa_;
  Term failure_;
  Term survivor_;
  Factor factor_;
};

using Abscissa = VectorTerms::Abscissa;
using Factor = VectorTerms::Factor;

}  // namespace

const Terms& weibull_terms() {
  static const VectorTerms terms(Abscissa::logarithm, Term::weibull_failure, Term::weibull_survivor, Factor::a);
  return terms;
}

const Terms& lognormal_terms() {
  static const VectorTerms terms(Abscissa::logarithm, Term::normal_failure, Term::normal_survivor, Factor::a);
  return terms;
}

const Terms& normal_terms() {
  static const VectorTerms terms(Abscissa::less_one, Term::normal_failure, Term::normal_survivor, Factor::a);
  return terms;
}

const Terms& dm_terms() {
  static const VectorTerms terms(Abscissa::root, Term::dm_failure, Term::dm_survivor, Factor::none);
  return terms;
}

const Terms& dn_terms() {
  static const VectorTerms terms(Abscissa::root, Term::dn_failure, Term::dn_survivor, Factor::b);
  return terms;
}

}  // namespace rel
#endif
