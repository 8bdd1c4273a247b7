#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/fleet/forecast.hpp"
#include "runtime/fleet/renewal.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

void require_possible(const LifeLaw& life, const std::vector<Counted>& ages) {
  const double oldest = ages.empty() ? 0 : std::ranges::max(ages, {}, &Counted::time).time;
  if (oldest > 0 && life.log_reliability(oldest) == -infinity)
    throw Error(fmt::format("under this law no unit lives to the age of {:g}", oldest), "check the ages and their unit",
                "ages");
}

/// Added in pairs, so that most sums are of short lattices.
Lattice sum_of(std::vector<Lattice> parts) {
  for (std::size_t stride = 1; stride < parts.size(); stride *= 2) {
    for (std::size_t index = 0; index + stride < parts.size(); index += 2 * stride)
      parts[index] = parts[index].plus(parts[index + stride]);
  }
  return parts.empty() ? Lattice{} : parts.front();
}

/// With a greater variance, two moments give the bounds to within a count or so.
constexpr double most_exact_variance = 1e6;

class LifeForecast final : public FleetForecast {
public:
  LifeForecast(Uncertain<Law> life, const Ages& ages, ForecastPeriod period)
      : FleetForecast(life.sources(), period),
        life_(std::move(life)),
        ages_(ages),
        pooled_(pooled_ages(*ages, period, 128)) {
    for (const Counted& group : pooled_) units_ += group.count;
  }

  double cost() const override { return 200 * static_cast<double>(pooled_.size()); }

private:
  double chance_at(const LifeLaw& life, double age) const {
    const double horizon = period().horizon_at(age);
    return horizon > 0 ? chance_of_failing(life, age, horizon) : 0;
  }

  CountMoments over(const std::vector<Counted>& ages, const LifeLaw& life) const {
    CountMoments sum;
    for (const auto& [age, count] : ages) {
      const double chance = chance_at(life, age);
      sum = {sum.mean + count * chance, sum.variance + count * chance * (1 - chance)};
    }
    return sum;
  }

  CountMoments careful(const Scenario& scenario) const override {
    const Law life = life_.under(scenario);
    require_possible(*life, *ages_);
    return over(*ages_, *life);
  }
  CountMoments rough(const Scenario& scenario) const override { return over(pooled_, *life_.under(scenario)); }
  double most() const override { return units_; }

  std::optional<Lattice> known_counts() const override {
    if (careful({}).variance > most_exact_variance) return std::nullopt;
    const Law life = life_.point();
    std::vector<Lattice> parts;
    for (const auto& [age, count] : pooled_ages(*ages_, period(), 20'000)) {
      const double chance = chance_at(*life, age);
      parts.push_back(Lattice{0, {1 - chance, chance}}.times(static_cast<std::uint64_t>(count)));
    }
    return sum_of(std::move(parts));
  }

  Uncertain<Law> life_;
  Ages ages_;
  std::vector<Counted> pooled_;
  double units_ = 0;
};

class RenewalForecast final : public FleetForecast {
public:
  RenewalForecast(Uncertain<Law> life, const Ages& ages, ForecastPeriod period)
      : FleetForecast(life.sources(), period),
        life_(std::move(life)),
        close_(pooled_ages(*ages, period, 500)),
        pooled_(pooled_ages(*ages, period, 16)),
        longest_(std::min(period.length, period.warranty)) {}

  double cost() const override { return 1e4 * static_cast<double>(pooled_.size()); }

private:
  /// How many times the period holds the spread of the lives that end within it.
  double spreads_in_period() const {
    return spreads_.get([&] {
      const Law life = life_.under(reference_scenario(sources()));
      require_possible(*life, close_);
      const double fails = life->failed_by(longest_).yes;
      if (fails < 1e-6 || life->form().family == Family::fixed) return 1.0;
      const double spreads =
          longest_ / (life->quantile(Chance::of(0.75 * fails)) - life->quantile(Chance::of(0.25 * fails)));
      if (spreads < 1000) return spreads;
      throw Error("the period is too long beside the spread of this life to count its renewals from given ages",
                  "ask about a shorter period; or for new units, take the `demand` of `spares`", "replaced");
    });
  }

  std::size_t cells(double per_spread, double least, double most) const {
    return static_cast<std::size_t>(std::clamp(per_spread * spreads_in_period(), least, most));
  }

  CountMoments over(const std::vector<Counted>& ages, const Scenario& scenario, std::size_t cell_count) const {
    const Law life = life_.under(scenario);
    CountMoments sum;
    if (life->form().family == Family::fixed) {
      for (const auto& [age, count] : ages)
        sum.mean += count * round_down((age + period().horizon_at(age)) / life->mean());
      return sum;
    }
    const Renewals renewals(*life, longest_, cell_count);
    for (const auto& [age, count] : ages) {
      check_interrupt();
      const CountMoments own = renewals.moments(age, period().horizon_at(age));
      sum = {sum.mean + count * own.mean, sum.variance + count * own.variance};
    }
    return sum;
  }

  CountMoments careful(const Scenario& scenario) const override {
    return over(close_, scenario, cells(100, 1024, 16'384));
  }
  CountMoments rough(const Scenario& scenario) const override { return over(pooled_, scenario, cells(4, 24, 256)); }

  std::optional<Lattice> known_counts() const override {
    constexpr double most_spreads = 50;
    const double variance = careful({}).variance;
    if (spreads_in_period() > most_spreads || variance > most_exact_variance ||
        life_.point()->form().family == Family::fixed)
      return std::nullopt;
    const Law life = life_.point();
    const Renewals renewals(*life, longest_, cells(30, 512, 1500));
    std::vector<Lattice> parts;
    parts.reserve(close_.size());
    for (const auto& [age, count] : close_)
      parts.push_back(renewals.counts(age, period().horizon_at(age)).times(static_cast<std::uint64_t>(count)));
    return sum_of(std::move(parts));
  }

  Uncertain<Law> life_;
  std::vector<Counted> close_;
  std::vector<Counted> pooled_;
  double longest_;
  Lazy<double> spreads_;
};

}  // namespace

std::shared_ptr<const FleetForecast> forecast_of_lives(Uncertain<Law> life, const Ages& ages, ForecastPeriod period) {
  return std::make_shared<LifeForecast>(std::move(life), ages, period);
}

std::shared_ptr<const FleetForecast> forecast_of_renewals(Uncertain<Law> life, const Ages& ages,
                                                          ForecastPeriod period) {
  return std::make_shared<RenewalForecast>(std::move(life), ages, period);
}

}  // namespace rel
