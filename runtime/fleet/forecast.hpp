#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/estimation/observations.hpp"
#include "runtime/fleet/repair_process.hpp"
#include "runtime/inference/uncertain.hpp"
#include "runtime/numerics/lattice.hpp"

namespace rel {

/// How far ahead failures are counted.
struct ForecastPeriod {
  double length = 0;
  /// The age of a unit after which its failures do not count.
  double warranty = std::numeric_limits<double>::infinity();

  double horizon_at(double age) const { return std::max(0.0, std::min(length, warranty - age)); }
};

/// The failures to come in a fleet. They are counted with care at the estimates. Under other scenarios a rough count,
/// on pooled ages, tells by what factor they change.
class FleetForecast {
public:
  FleetForecast(Sources sources, ForecastPeriod period) : sources_(std::move(sources)), period_(period) {}
  virtual ~FleetForecast() = default;

  const Sources& sources() const { return sources_; }
  double expected(const Scenario& scenario) const { return moments(scenario).mean; }
  /// For a forecast that is made anew under each scenario, and so has no use for a careful count at the estimates.
  virtual double expected_once(const Scenario& scenario) const { return careful(scenario).mean; }
  /// Roughly the operations in one such.
  virtual double cost() const = 0;
  /// The count's distribution is averaged over the confidence distribution of its mean, in the manner of Tian, Meng,
  /// Nordman and Meeker (2022). Sources without a likelihood are drawn, and the usual number of draws can be cut to a
  /// `share`.
  Interval prediction(double level, double share = 1) const;

protected:
  const ForecastPeriod& period() const { return period_; }
  virtual CountMoments careful(const Scenario& scenario) const = 0;
  virtual CountMoments rough(const Scenario& scenario) const = 0;
  /// The whole distribution where nothing is in doubt, if two moments would not give it well.
  virtual std::optional<Lattice> known_counts() const { return std::nullopt; }
  virtual double most() const { return std::numeric_limits<double>::infinity(); }

private:
  CountMoments moments(const Scenario& scenario) const;
  /// Equally likely ones, between corrected bounds on the mean at several confidences.
  std::vector<CountMoments> possible_moments(double level) const;

  Sources sources_;
  ForecastPeriod period_;
  /// The careful count and the rough one, under the reference scenario.
  Lazy<std::pair<CountMoments, CountMoments>> reference_;
};

using Ages = std::shared_ptr<const std::vector<Counted>>;

/// Each unit fails once at most.
std::shared_ptr<const FleetForecast> forecast_of_lives(Uncertain<Law> life, const Ages& ages, ForecastPeriod period);
/// A failed unit is replaced by a new one, whose failures count until the first one's warranty ends.
std::shared_ptr<const FleetForecast> forecast_of_renewals(Uncertain<Law> life, const Ages& ages, ForecastPeriod period);
/// With no ages, for the units of the history that are still in service.
std::shared_ptr<const FleetForecast> forecast_of_repairs(Uncertain<RepairProcess> process,
                                                         std::shared_ptr<const History> history, Ages ages,
                                                         ForecastPeriod period, std::uint64_t seed);

/// The units that are still under warranty, in about so many groups. Few distinct ages are kept as they are.
std::vector<Counted> pooled_ages(std::span<const Counted> ages, const ForecastPeriod& period, std::size_t groups);

}  // namespace rel
