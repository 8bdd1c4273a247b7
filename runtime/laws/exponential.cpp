#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/laws/law.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

class Exponential final : public LifeLaw {
public:
  explicit Exponential(double mean) : mean_(positive(mean, "mean")) {}

  LawForm form() const override { return {Family::exponential, mean_, 1}; }
  double log_reliability(double t) const override { return -std::max(t, 0.0) / mean_; }
  double log_density(double t) const override { return t < 0 ? -infinity : -t / mean_ - std::log(mean_); }
  double hazard(double /*t*/) const override { return 1 / mean_; }
  double hazard_after(double /*age*/, double duration) const override { return duration / mean_; }
  double quantile(Chance p) const override { return -mean_ * log_of(p.opposite()); }
  double mean() const override { return mean_; }
  double sd() const override { return mean_; }
  double mean_after(double /*age*/, double horizon) const override { return -mean_ * std::expm1(-horizon / mean_); }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_uniform(values);
    scaled_log(values, -mean_, 0);
  }

private:
  double mean_;
};

}  // namespace

Law exponential(double mean) { return std::make_shared<Exponential>(mean); }

}  // namespace rel
