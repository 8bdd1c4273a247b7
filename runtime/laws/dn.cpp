#include "runtime/core/checks.hpp"
#include "runtime/laws/diffusion.hpp"
#include "runtime/laws/law.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {
namespace {

/// The textbook's exp(2/v^2) overflows for a narrow law, so both tails are written as a normal density times Mills
/// ratios.
class DiffusionNonMonotone final : public LifeLaw {
public:
  DiffusionNonMonotone(double scale, double shape)
      : scale_(positive(scale, "scale")), shape_(positive(shape, "shape")) {}

  LawForm form() const override { return {Family::dn, scale_, shape_}; }
  double mean() const override { return scale_; }
  double sd() const override { return scale_ * shape_; }
  double typical_time() const override { return scale_ / (1 + square(shape_) / 2); }

  double log_reliability(double t) const override {
    const double z = score(t);
    if (z == infinity) return -infinity;
    return z < -1 ? log_complement(log_unreliability(t)) : log_normal_density(z) + std::log(mills_drop(z, gap(t)));
  }

  double log_unreliability(double t) const override {
    const double z = score(t);
    if (z == -infinity) return -infinity;
    if (z >= -1) return log_complement(log_reliability(t));
    return log_normal_density(z) + std::log(mills_ratio(-z) + mills_ratio(z + gap(t)));
  }

  double log_density(double t) const override {
    const double z = score(t);
    return std::isinf(z) ? -infinity : log_normal_density(z) + std::log(gap(t) / 2) - std::log(t);
  }

  double hazard(double t) const override {
    const double z = score(t);
    return z < 0 ? LifeLaw::hazard(t) : gap(t) / (2 * t * mills_drop(z, gap(t)));
  }

  // Michael, Schucany and Haas: a squared normal value fixes two times, and a uniform one picks between them.
  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_normal(values);
    for (double& value : values) {
      const double later = diffusion_factor(std::abs(value), shape_);
      value = stream.uniform() * (1 + later) < 1 ? scale_ * later : scale_ / later;
    }
  }

private:
  double score(double t) const { return diffusion_score(t, scale_, shape_); }
  /// How far the reflected term's argument lies above the score.
  double gap(double t) const { return 2 * std::sqrt(scale_) / (shape_ * std::sqrt(t)); }

  double scale_;
  double shape_;
};

}  // namespace

Law dn(double scale, double shape) { return std::make_shared<DiffusionNonMonotone>(scale, shape); }

}  // namespace rel
