#include "runtime/laws/renewed.hpp"

#include <algorithm>

#include "runtime/core/lazy.hpp"
#include "runtime/laws/indicator.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// With n whole periods T in t, the reliability is R(T)^n R(t - nT). So the life is T times a geometric count, plus
/// one life that is known to end within T.
class Renewed final : public LifeLaw {
public:
  Renewed(Law law, double period) : law_(std::move(law)), period_(period) {}

  double log_reliability(double t) const override { return log_reaching(t) + law_->log_reliability(age_at(t)); }
  double log_density(double t) const override { return log_reaching(t) + law_->log_density(age_at(t)); }
  double hazard(double t) const override { return law_->hazard(age_at(t)); }
  double typical_time() const override { return std::min(period_, law_->typical_time()); }
  double mean() const override { return mean_within(infinity); }

  double hazard_after(double age, double duration) const override {
    const double left = period_ - age_at(age);
    if (duration < left) return law_->hazard_after(age_at(age), duration);
    return law_->hazard_after(age_at(age), left) - log_reliability(duration - left);
  }

  double quantile(Chance p) const override {
    if (p.yes <= 0) return law_->quantile(p);
    if (log_period() == 0 || p.no <= 0) return infinity;
    const double log_alive = log_of(p.opposite());
    const double periods = std::ceil(log_alive / log_period()) - 1;
    if (periods <= 0) return law_->quantile(p);
    const Chance rest = chance_from_log(std::min(0.0, log_alive - periods * log_period())).opposite();
    return periods * period_ + std::clamp(law_->quantile(rest), 0.0, period_);
  }

  double mean_after(double age, double horizon) const override {
    const double left = period_ - age_at(age);
    const double first = law_->mean_after(age_at(age), std::min(horizon, left));
    if (horizon <= left) return first;
    return first + std::exp(-law_->hazard_after(age_at(age), left)) * mean_within(horizon - left);
  }

  double sd() const override {
    const Chance lasts = chance_from_log(log_period());
    if (lasts.no == 0) return infinity;
    if (lasts.yes == 0) return law_->sd();
    const auto outlives = [&](double t) { return 1 - law_->failed_by(t).yes / lasts.no; };
    const double last_mean = integrate(outlives, 0, period_);
    const double last_square = integrate([&](double t) { return 2 * t * outlives(t); }, 0, period_);
    return std::sqrt(square(period_ / lasts.no) * lasts.yes + std::max(0.0, last_square - square(last_mean)));
  }

  /// Later corners are too slight, beside the failures gathered by then, to mislead a quadrature.
  std::vector<double> corners() const override {
    constexpr std::size_t most = 500;
    std::vector<double> own = law_->corners();
    std::erase_if(own, [&](double corner) { return corner <= 0 || corner >= period_; });
    own.push_back(period_);
    std::vector<double> times;
    for (double start = 0; times.size() < most && (start == 0 || log_reaching(start) > -40); start += period_) {
      for (const double corner : own) times.push_back(start + corner);
    }
    return times;
  }

private:
  double periods_in(double t) const { return std::floor(std::max(t, 0.0) / period_); }
  double age_at(double t) const { return t < period_ ? t : std::clamp(t - periods_in(t) * period_, 0.0, period_); }

  /// It is found late, since an observed curve may end before the period does.
  double log_period() const {
    return log_period_.get([&] { return law_->log_reliability(period_); });
  }
  /// The logarithm of the chance to last out the whole periods in `t`.
  double log_reaching(double t) const { return t < period_ || log_period() == 0 ? 0 : periods_in(t) * log_period(); }

  double mean_within(double horizon) const {
    const auto of_one = [&](double time) { return time > 0 ? evaluate({.horizon = time}, *law_) : 0; };
    if (horizon < period_) return of_one(horizon);
    if (log_period() == 0) return horizon;
    const double whole_periods = of_one(period_) * std::expm1(log_reaching(horizon)) / std::expm1(log_period());
    if (std::isinf(horizon)) return whole_periods;
    return whole_periods + std::exp(log_reaching(horizon)) * of_one(age_at(horizon));
  }

  Law law_;
  double period_;
  Lazy<double> log_period_;
};

}  // namespace

Law renewed(const Law& law, double period) {
  if (std::isinf(period) || law->form().family == Family::exponential) return law;
  return std::make_shared<Renewed>(law, period);
}

}  // namespace rel
