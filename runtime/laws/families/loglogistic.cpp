#include <numbers>

#include "runtime/laws/families/formulas.hpp"

namespace rel {
namespace {

/// log(1 + exp(z)), which does not overflow.
template <class Real>
Real log_one_plus_exp(const Real& z) {
  return value_of(z) > 0 ? z + generic::log1p(generic::exp(-z)) : generic::log1p(generic::exp(z));
}

/// The odds of having failed are (t/scale)^shape.
struct LogLogisticFormulas {
  template <class Real>
  static Real log_odds(double t, const Real& scale, const Real& shape) {
    return shape * (std::log(t) - generic::log(scale));
  }

  template <class Real>
  static Real log_survival(double t, const Real& scale, const Real& shape) {
    return t <= 0 ? Real{0} : -log_one_plus_exp(log_odds(t, scale, shape));
  }

  template <class Real>
  static Real log_density(double t, const Real& scale, const Real& shape) {
    if (t < 0 || (t == 0 && value_of(shape) > 1)) return Real{-infinity};
    if (t == 0) return value_of(shape) < 1 ? Real{infinity} : -generic::log(scale);
    const Real z = log_odds(t, scale, shape);
    return generic::log(shape) - std::log(t) - log_one_plus_exp(z) - log_one_plus_exp(-z);
  }
};

/// Its tail falls as a power of time, so the moment of order k is finite only if the shape is above k. It is then
/// scale^k * kb / sin(kb), with b = pi/shape.
class LogLogistic final : public FormulaLaw<LogLogisticFormulas> {
public:
  using FormulaLaw::FormulaLaw;

  double quantile(Chance p) const override { return scale_ * std::exp((std::log(p.yes) - std::log(p.no)) / shape_); }
  double mean() const override { return shape_ > 1 ? scale_ * angle() / std::sin(angle()) : infinity; }

  double log_unreliability(double t) const override {
    return t <= 0 ? -infinity : -log_one_plus_exp(-LogLogisticFormulas::log_odds(t, scale_, shape_));
  }

  double sd() const override {
    if (shape_ <= 2) return infinity;
    // The series takes over where the subtraction would cancel.
    const double b = angle();
    return mean() * std::sqrt(b < 1e-3 ? b * b * (1.0 / 3 + 2 * b * b / 15) : std::tan(b) / b - 1);
  }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_uniform(values);
    for (double& value : values) value /= 1 - value;
    scaled_log(values, 1 / shape_, 0);
    scaled_exp(values, 1, std::log(scale_));
  }

private:
  double angle() const { return std::numbers::pi / shape_; }
};

constexpr Paper paper{"Log-logistic", true, [](double failed) { return std::log(failed / (1 - failed)); }};

}  // namespace

LawFamily loglogistic_family() {
  return {.name = "loglogistic",
          .meaning =
              "The log-logistic law: R(t) = 1/(1 + (t/scale)^shape). Its tail is long: the mean is infinite for a "
              "shape up to 1, and the standard deviation up to 2.",
          .parameters = {{"scale", true, "the median", 1000},
                         {"shape", false, "over 1, the failure rate rises and then falls; else it only falls", 3}},
          .make = make_with_scale_and_shape<LogLogistic>,
          .fitting = fitted_in<LogLogisticFormulas>(log_time_with_steepness(), paper)};
}

}  // namespace rel
