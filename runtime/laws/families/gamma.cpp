#include "runtime/core/error.hpp"
#include "runtime/laws/families/formulas.hpp"

namespace rel {
namespace {

struct GammaFormulas {
  template <class Real>
  static Real log_survival(double t, const Real& scale, const Real& shape) {
    return log_gamma_above(shape, t / scale);
  }

  template <class Real>
  static Real log_density(double t, const Real& scale, const Real& shape) {
    if (t < 0) return Real{-infinity};
    const Real x = t / scale;
    const Real rise = value_of(shape) == 1 && t == 0 ? Real{0} : (shape - 1) * generic::log(x);
    return rise - x - log_gamma(shape) - generic::log(scale);
  }
};

class Gamma final : public FormulaLaw<GammaFormulas> {
public:
  using FormulaLaw::FormulaLaw;

  double log_unreliability(double t) const override { return log_gamma_below(shape_, t / scale_); }
  double quantile(Chance p) const override { return scale_ * gamma_quantile(shape_, p); }
  double mean() const override { return scale_ * shape_; }
  double sd() const override { return scale_ * std::sqrt(shape_); }
  double typical_time() const override { return mean(); }

  void draw(Stream& stream, std::span<double> values) const override {
    for (double& value : values) value = scale_ * stream.gamma(shape_);
  }
};

std::optional<double> shape_for_variation(double ratio) { return 1 / ratio; }

}  // namespace

LawFamily gamma_family() {
  return {
      .name = "gamma",
      .meaning = "The gamma law, with mean scale * shape.",
      .parameters = {{"scale", true, "the mean of one stage", 1000},
                     {"shape", false, "the number of stages, which need not be whole", 3}},
      .make = [](const LawForm& form) { return gamma(form.scale, form.shape); },
      .fitting = fitted_in<GammaFormulas>(gamma_coordinates(), lognormal_paper, &gamma_terms(), shape_for_variation)};
}

Law gamma(double scale, double shape) {
  Law law = make_with_scale_and_shape<Gamma>({Family::gamma, scale, shape});
  // The terms of the density's logarithm grow with the shape, and would cancel to under five digits.
  if (shape > 1e10) throw Error("a gamma law's shape cannot be above 1e10", "use a normal or a fixed law", "shape");
  return law;
}

}  // namespace rel
