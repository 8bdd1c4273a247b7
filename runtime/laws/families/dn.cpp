#include "runtime/laws/families/diffusion.hpp"
#include "runtime/laws/families/formulas.hpp"

namespace rel {
namespace {

/// The textbook's exp(2/v^2) overflows for a narrow law, so both tails are written as a normal density times Mills
/// ratios.
struct DnFormulas {
  /// How far the reflected term's argument lies above the score.
  template <class Real>
  static Real gap(double t, const Real& scale, const Real& shape) {
    return 2 * generic::sqrt(scale) / (shape * std::sqrt(t));
  }

  template <class Real>
  static Real log_survival(double t, const Real& scale, const Real& shape) {
    const Real z = diffusion_score(t, scale, shape);
    if (value_of(z) == infinity) return Real{-infinity};
    if (value_of(z) < -1) return log_complement(log_failed(t, scale, shape));
    return log_normal_density(z) + generic::log(mills_drop(z, gap(t, scale, shape)));
  }

  template <class Real>
  static Real log_failed(double t, const Real& scale, const Real& shape) {
    const Real z = diffusion_score(t, scale, shape);
    if (value_of(z) == -infinity) return Real{-infinity};
    if (value_of(z) >= -1) return log_complement(log_survival(t, scale, shape));
    return log_normal_density(z) + generic::log(mills_ratio(-z) + mills_ratio(z + gap(t, scale, shape)));
  }

  template <class Real>
  static Real log_density(double t, const Real& scale, const Real& shape) {
    const Real z = diffusion_score(t, scale, shape);
    if (std::isinf(value_of(z))) return Real{-infinity};
    return log_normal_density(z) + generic::log(gap(t, scale, shape) / 2) - std::log(t);
  }
};

class DiffusionNonMonotone final : public FormulaLaw<DnFormulas> {
public:
  using FormulaLaw::FormulaLaw;

  double mean() const override { return scale_; }
  double sd() const override { return scale_ * shape_; }
  double typical_time() const override { return scale_ / (1 + square(shape_) / 2); }

  double log_unreliability(double t) const override { return DnFormulas::log_failed(t, scale_, shape_); }

  double hazard(double t) const override {
    const double z = diffusion_score(t, scale_, shape_);
    const double gap = DnFormulas::gap(t, scale_, shape_);
    return z < 0 ? LifeLaw::hazard(t) : gap / (2 * t * mills_drop(z, gap));
  }

  // Michael, Schucany and Haas: a squared normal value fixes two times, and a uniform one picks between them.
  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_normal(values);
    for (double& value : values) {
      const double later = diffusion_factor(std::abs(value), shape_);
      value = stream.uniform() * (1 + later) < 1 ? scale_ * later : scale_ / later;
    }
  }
};

std::optional<double> shape_for_variation(double ratio) { return std::sqrt(ratio); }

}  // namespace

LawFamily dn_family() {
  return {.name = "dn",
          .meaning = "The diffusion non-monotone (inverse Gaussian) law, for electronics.",
          .parameters = {{"scale", true, "the mean", 1000}, {"shape", false, "the coefficient of variation", 0.75}},
          .make = make_with_scale_and_shape<DiffusionNonMonotone>,
          .fitting = fitted_in<DnFormulas>(diffusion_coordinates(), lognormal_paper, &dn_terms(), shape_for_variation),
          .initials = "DN"};
}

Law dn(double scale, double shape) {
  return make_with_scale_and_shape<DiffusionNonMonotone>({Family::dn, scale, shape});
}

}  // namespace rel
