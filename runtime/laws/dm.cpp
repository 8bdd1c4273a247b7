#include "runtime/core/checks.hpp"
#include "runtime/laws/diffusion.hpp"
#include "runtime/laws/normal_score_law.hpp"

namespace rel {
namespace {

class DiffusionMonotone final : public NormalScoreLaw {
public:
  DiffusionMonotone(double scale, double shape) : scale_(positive(scale, "scale")), shape_(positive(shape, "shape")) {}

  LawForm form() const override { return {Family::dm, scale_, shape_}; }
  double mean() const override { return scale_ * (1 + square(shape_) / 2); }
  double sd() const override { return scale_ * shape_ * std::sqrt(1 + 1.25 * square(shape_)); }

private:
  double score(double t) const override { return diffusion_score(t, scale_, shape_); }
  double score_slope(double t) const override {
    return (1 + scale_ / t) / (2 * shape_ * std::sqrt(scale_) * std::sqrt(t));
  }
  double time_at(double z) const override { return scale_ * diffusion_factor(z, shape_); }

  double scale_;
  double shape_;
};

}  // namespace

Law dm(double scale, double shape) { return std::make_shared<DiffusionMonotone>(scale, shape); }

}  // namespace rel
