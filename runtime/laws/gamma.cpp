#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/laws/law.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

class Gamma final : public LifeLaw {
public:
  Gamma(double scale, double shape) : scale_(positive(scale, "scale")), shape_(positive(shape, "shape")) {
    if (shape > 1e10) throw Error("a gamma law's shape cannot be above 1e10", "use a normal or a fixed law", "shape");
  }

  LawForm form() const override { return {Family::gamma, scale_, shape_}; }
  double log_reliability(double t) const override { return log_gamma_above(shape_, t / scale_); }
  double log_unreliability(double t) const override { return log_gamma_below(shape_, t / scale_); }
  double quantile(Chance p) const override { return scale_ * gamma_quantile(shape_, p); }
  double mean() const override { return scale_ * shape_; }
  double sd() const override { return scale_ * std::sqrt(shape_); }
  double typical_time() const override { return mean(); }

  double log_density(double t) const override {
    if (t < 0) return -infinity;
    const double x = t / scale_;
    return (shape_ == 1 ? 0 : (shape_ - 1) * std::log(x)) - x - log_gamma(shape_) - std::log(scale_);
  }

  void draw(Stream& stream, std::span<double> values) const override {
    for (double& value : values) value = scale_ * stream.gamma(shape_);
  }

private:
  double scale_;
  double shape_;
};

}  // namespace

Law gamma(double scale, double shape) { return std::make_shared<Gamma>(scale, shape); }

}  // namespace rel
