#include <algorithm>

#include "runtime/laws/families/formulas.hpp"

namespace rel {
namespace {

struct ExponentialFormulas {
  template <class Real>
  static Real log_survival(double t, const Real& mean, const Real& /*shape*/) {
    return -std::max(t, 0.0) / mean;
  }

  template <class Real>
  static Real log_density(double t, const Real& mean, const Real& /*shape*/) {
    return t < 0 ? Real{-infinity} : -t / mean - generic::log(mean);
  }
};

class Exponential final : public FormulaLaw<ExponentialFormulas> {
public:
  using FormulaLaw::FormulaLaw;

  double hazard(double /*t*/) const override { return 1 / scale_; }
  double hazard_after(double /*age*/, double duration) const override { return duration / scale_; }
  double quantile(Chance p) const override { return -scale_ * log_of(p.opposite()); }
  double mean() const override { return scale_; }
  double sd() const override { return scale_; }
  double mean_after(double /*age*/, double horizon) const override { return -scale_ * std::expm1(-horizon / scale_); }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_uniform(values);
    scaled_log(values, -scale_, 0);
  }
};

}  // namespace

LawFamily exponential_family() {
  return {.name = "exponential",
          .meaning = "The law of a constant failure rate.",
          .parameters = {{"mean", true, "the mean life", 1000}},
          .make = [](const LawForm& form) { return exponential(form.scale); },
          .fitting = fitted_in<ExponentialFormulas>(log_time_with_steepness(), weibull_paper, &weibull_terms())};
}

Law exponential(double mean) {
  return std::make_shared<Exponential>(LawForm{Family::exponential, positive(mean, "mean"), 1});
}

}  // namespace rel
