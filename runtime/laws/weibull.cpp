#include <numbers>

#include "runtime/core/checks.hpp"
#include "runtime/laws/law.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

class Weibull final : public LifeLaw {
public:
  Weibull(double scale, double shape) : scale_(positive(scale, "scale")), shape_(positive(shape, "shape")) {}

  LawForm form() const override { return {Family::weibull, scale_, shape_}; }
  double log_reliability(double t) const override { return t <= 0 ? 0 : -std::pow(t / scale_, shape_); }
  double hazard(double t) const override { return shape_ / scale_ * std::pow(t / scale_, shape_ - 1); }
  double quantile(Chance p) const override { return scale_ * std::pow(-log_of(p.opposite()), 1 / shape_); }
  double mean() const override { return scale_ * std::tgamma(1 + 1 / shape_); }

  double log_unreliability(double t) const override {
    if (t <= 0) return -infinity;
    const double log_hazard = shape_ * std::log(t / scale_);
    return log_hazard < -40 ? log_hazard : log_complement(log_reliability(t));
  }

  double log_density(double t) const override {
    if (t <= 0) return t < 0 ? -infinity : std::log(hazard(0));
    return std::log(shape_ / scale_) + (shape_ - 1) * std::log(t / scale_) + log_reliability(t);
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

private:
  double scale_;
  double shape_;
};

}  // namespace

Law weibull(double scale, double shape) { return std::make_shared<Weibull>(scale, shape); }

}  // namespace rel
