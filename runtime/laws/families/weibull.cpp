#include <numbers>

#include "runtime/laws/families/formulas.hpp"

namespace rel {
namespace {

struct WeibullFormulas {
  template <class Real>
  static Real log_survival(double t, const Real& scale, const Real& shape) {
    return t <= 0 ? Real{0} : -generic::pow(t / scale, shape);
  }

  template <class Real>
  static Real log_density(double t, const Real& scale, const Real& shape) {
    if (t < 0) return Real{-infinity};
    const Real rise = value_of(shape) == 1 && t == 0 ? Real{0} : (shape - 1) * generic::log(t / scale);
    return generic::log(shape / scale) + rise + log_survival(t, scale, shape);
  }
};

class Weibull final : public FormulaLaw<WeibullFormulas> {
public:
  using FormulaLaw::FormulaLaw;

  double hazard(double t) const override { return shape_ / scale_ * std::pow(t / scale_, shape_ - 1); }
  double quantile(Chance p) const override { return scale_ * std::pow(-log_of(p.opposite()), 1 / shape_); }
  double mean() const override { return scale_ * std::tgamma(1 + 1 / shape_); }

  double log_unreliability(double t) const override {
    if (t <= 0) return -infinity;
    const double log_hazard = shape_ * std::log(t / scale_);
    return log_hazard < -40 ? log_hazard : log_complement(log_reliability(t));
  }

  double hazard_after(double age, double duration) const override {
    if (duration <= 0) return 0;
    return -log_reliability(age + duration) * -std::expm1(-shape_ * std::log1p(duration / age));
  }

  double sd() const override {
    // The first terms of the series take over where the two logarithms would cancel.
    const double x = 1 / shape_;
    const double log_ratio = x < 1e-4
                                 ? x * x * (square(std::numbers::pi) / 6 - x * (2.404113806319 - 3.78813131799 * x))
                                 : log_gamma(1 + 2 * x) - 2 * log_gamma(1 + x);
    return mean() * std::sqrt(std::expm1(log_ratio));
  }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_exponential(values);
    scaled_log(values, 1 / shape_, 0);
    scaled_exp(values, 1, std::log(scale_));
  }
};

}  // namespace

LawFamily weibull_family() {
  return {.name = "weibull",
          .meaning = "The Weibull law: R(t) = exp(-(t/scale)^shape).",
          .parameters = {{"scale", true, "the time by which 63.2% fail", 1000},
                         {"shape", false, "under 1 for early failures, over 1 for wear", 1.8}},
          .make = make_with_scale_and_shape<Weibull>,
          .fitting = fitted_in<WeibullFormulas>(log_time_with_steepness(), weibull_paper, &weibull_terms())};
}

Law weibull(double scale, double shape) { return make_with_scale_and_shape<Weibull>({Family::weibull, scale, shape}); }

}  // namespace rel
