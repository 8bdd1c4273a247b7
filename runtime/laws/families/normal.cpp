#include "runtime/laws/families/normal_score_law.hpp"

namespace rel {
namespace {

struct NormalScores {
  template <class Real>
  static Real score(double t, const Real& mean, const Real& sd) {
    return (t - mean) / sd;
  }
  template <class Real>
  static Real score_slope(double /*t*/, const Real& /*mean*/, const Real& sd) {
    return 1 / sd;
  }
  static double time_at(double z, double mean, double sd) { return mean + sd * z; }
};

/// Not cut off at zero, so that its mean is the parameter.
class Normal final : public NormalScoreLaw<NormalScores> {
public:
  using NormalScoreLaw::NormalScoreLaw;

  double mean() const override { return scale_; }
  double sd() const override { return shape_; }
  double typical_time() const override { return std::abs(mean()) + sd(); }
};

std::optional<double> shape_for_variation(double ratio) { return std::sqrt(ratio); }

}  // namespace

LawFamily normal_family() {
  return {.name = "normal",
          .meaning = "The normal law. It is not cut off at zero.",
          .parameters = {{"mean", true, "the mean", 1000}, {"sd", true, "the standard deviation", 200}},
          .make = [](const LawForm& form) { return normal(form.scale, form.shape); },
          .fitting = fitted_in<NormalScoreFormulas<NormalScores>>(
              linear_time(), {"Normal", false, lognormal_paper.height}, &normal_terms(), shape_for_variation),
          .reaches_below_zero = true};
}

Law normal(double mean, double sd) {
  return std::make_shared<Normal>(LawForm{Family::normal, mean, positive(sd, "sd")});
}

}  // namespace rel
