#pragma once

#include "runtime/laws/law.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

/// A law under which some rising function of time is standard normal.
class NormalScoreLaw : public LifeLaw {
public:
  double log_reliability(double t) const final { return log_normal_cdf(-score(t)); }
  double log_unreliability(double t) const final { return log_normal_cdf(score(t)); }
  double quantile(Chance p) const final { return time_at(normal_quantile(p)); }

  double log_density(double t) const final {
    const double z = score(t);
    return std::isinf(z) ? -infinity : log_normal_density(z) + std::log(score_slope(t));
  }

  double hazard(double t) const final {
    const double z = score(t);
    return z == -infinity ? 0 : score_slope(t) / mills_ratio(z);
  }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_normal(values);
    for (double& value : values) value = time_at(value);
  }

protected:
  virtual double score(double t) const = 0;
  virtual double score_slope(double t) const = 0;
  virtual double time_at(double z) const = 0;
};

}  // namespace rel
