#pragma once

#include "runtime/laws/families/formulas.hpp"

namespace rel {

/// For a law under which some rising function of time is standard normal. `Scores` has that function, `score`, its
/// derivative, `score_slope`, and its inverse, `time_at`.
template <class Scores>
struct NormalScoreFormulas {
  template <class Real>
  static Real log_survival(double t, const Real& scale, const Real& shape) {
    return log_normal_cdf(-Scores::score(t, scale, shape));
  }

  template <class Real>
  static Real log_density(double t, const Real& scale, const Real& shape) {
    const Real z = Scores::score(t, scale, shape);
    if (std::isinf(value_of(z))) return Real{-infinity};
    return log_normal_density(z) + generic::log(Scores::score_slope(t, scale, shape));
  }
};

template <class Scores>
class NormalScoreLaw : public FormulaLaw<NormalScoreFormulas<Scores>> {
public:
  using FormulaLaw<NormalScoreFormulas<Scores>>::FormulaLaw;

  double log_unreliability(double t) const final { return log_normal_cdf(score(t)); }
  double quantile(Chance p) const final { return time_at(normal_quantile(p)); }

  double hazard(double t) const final {
    const double z = score(t);
    return z == -infinity ? 0 : Scores::score_slope(t, this->scale_, this->shape_) / mills_ratio(z);
  }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_normal(values);
    for (double& value : values) value = time_at(value);
  }

private:
  double score(double t) const { return Scores::score(t, this->scale_, this->shape_); }
  double time_at(double z) const { return Scores::time_at(z, this->scale_, this->shape_); }
};

}  // namespace rel
