#include "runtime/core/checks.hpp"
#include "runtime/laws/normal_score_law.hpp"

namespace rel {
namespace {

class Lognormal final : public NormalScoreLaw {
public:
  Lognormal(double scale, double shape) : scale_(positive(scale, "scale")), shape_(positive(shape, "shape")) {}

  LawForm form() const override { return {Family::lognormal, scale_, shape_}; }
  double mean() const override { return scale_ * std::exp(square(shape_) / 2); }
  double sd() const override { return mean() * std::sqrt(std::expm1(square(shape_))); }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_normal(values);
    scaled_exp(values, shape_, std::log(scale_));
  }

private:
  double score(double t) const override { return t <= 0 ? -infinity : std::log(t / scale_) / shape_; }
  double score_slope(double t) const override { return 1 / (shape_ * t); }
  double time_at(double z) const override { return scale_ * std::exp(shape_ * z); }

  double scale_;
  double shape_;
};

}  // namespace

Law lognormal(double scale, double shape) { return std::make_shared<Lognormal>(scale, shape); }

}  // namespace rel
