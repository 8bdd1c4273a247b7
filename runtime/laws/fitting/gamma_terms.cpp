#include <utility>

#include "runtime/laws/fitting/terms.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A term at one shape, with its derivatives in the logarithm of the mean.
struct AtShape {
  double value = 0;
  double slope = 0;
  double bend = 0;
};

/// The first and second derivative from three values a `step` apart. With `in_logs`, they are found through the
/// logarithm, which is exact for a term that changes like an exponential.
std::pair<double, double> differences(double below, double here, double above, double step, bool in_logs) {
  if (!in_logs || !std::isnormal(below) || !std::isnormal(here) || !std::isnormal(above))
    return {(above - below) / (2 * step), (above - 2 * here + below) / square(step)};
  const double rise = std::log(above / here);
  const double fall = std::log(below / here);
  const double slope = (rise - fall) / (2 * step);
  return {here * slope, here * ((rise + fall) / square(step) + square(slope))};
}

/// The incomplete gamma function has no closed derivative in the shape, so that one is taken by differences.
template <class Sum>
Dual<2> differentiate(double shape, double b, bool in_logs, const Sum& sum) {
  const double log_mean = b / shape;
  const double step = 3e-4 * shape;
  if (shape > 1e9 || std::abs(log_mean) > 600) return {-infinity};
  const AtShape below = sum(shape - step, log_mean);
  const AtShape here = sum(shape, log_mean);
  const AtShape above = sum(shape + step, log_mean);
  const auto [by_shape, by_shape_twice] = differences(below.value, here.value, above.value, step, in_logs);
  const double mixed = differences(below.slope, here.slope, above.slope, step, in_logs).first;
  const double mean_by_a = -log_mean / shape;
  return {here.value,
          {by_shape + here.slope * mean_by_a, here.slope / shape},
          {by_shape_twice + 2 * mixed * mean_by_a + here.bend * square(mean_by_a) - 2 * here.slope * mean_by_a / shape,
           (mixed + here.bend * mean_by_a - here.slope / shape) / shape, here.bend / square(shape)}};
}

/// k log k - k - log Gamma(k), whose large terms cancel.
double shape_constant(double k) {
  if (k < 50) return k * std::log(k) - k - log_gamma(k);
  return std::log(k) / 2 - log_root_two_pi - (1 - (1 - 2 / (7 * k * k)) / (30 * k * k)) / (12 * k);
}

class GammaTerms final : public Terms {
public:
  void summarise(FailureColumn& failures) const override {
    failures.sum_x = 0;
    failures.sum_log_x = 0;
    for (std::size_t i = 0; i < failures.x.size(); ++i) {
      failures.sum_x += failures.weights[i] * failures.x[i];
      failures.sum_log_x += failures.weights[i] * std::log(failures.x[i]);
    }
  }

  Dual<2> failures(double a, double b, const FailureColumn& column) const override {
    const double count = column.count;
    return differentiate(a, b, false, [&](double shape, double log_mean) {
      const double sum_ratio = column.sum_x * std::exp(-log_mean);
      return AtShape{
          count * shape_constant(shape) + shape * (column.sum_log_x - count * log_mean - (sum_ratio - count)),
          shape * (sum_ratio - count), -shape * sum_ratio};
    });
  }

  Dual<2> survivors(double a, double b, std::span<const double> x, std::span<const double> weights) const override {
    // In a large fleet this sum is the expected failures, which change so steeply with the shape that plain differences
    // would miss the peak.
    return differentiate(a, b, true, [&](double shape, double log_mean) {
      const double constant = shape_constant(shape);
      const double per_mean = std::exp(-log_mean);
      AtShape sum;
      for (std::size_t i = 0; i < x.size(); ++i) {
        if (weights[i] == 0) continue;
        const double ratio = x[i] * per_mean;
        const double log_alive = log_gamma_above(shape, shape * ratio);
        const double slope = std::exp(constant + shape * (std::log(ratio) - (ratio - 1)) - log_alive);
        sum.value += weights[i] * log_alive;
        sum.slope += weights[i] * slope;
        sum.bend += weights[i] * slope * (shape * (ratio - 1) - slope);
      }
      return sum;
    });
  }
};

}  // namespace

const Terms& gamma_terms() {
  static const GammaTerms terms;
  return terms;
}

}  // namespace rel
