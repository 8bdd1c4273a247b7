#include "runtime/core/checks.hpp"
#include "runtime/laws/normal_score_law.hpp"

namespace rel {
namespace {

/// Not cut off at zero, so that its mean is the parameter.
class Normal final : public NormalScoreLaw {
public:
  Normal(double mean, double sd) : mean_(mean), sd_(positive(sd, "sd")) {}

  LawForm form() const override { return {Family::normal, mean_, sd_}; }
  double mean() const override { return mean_; }
  double sd() const override { return sd_; }
  double typical_time() const override { return std::abs(mean_) + sd_; }

private:
  double score(double t) const override { return (t - mean_) / sd_; }
  double score_slope(double /*t*/) const override { return 1 / sd_; }
  double time_at(double z) const override { return mean_ + sd_ * z; }

  double mean_;
  double sd_;
};

}  // namespace

Law normal(double mean, double sd) { return std::make_shared<Normal>(mean, sd); }

}  // namespace rel
