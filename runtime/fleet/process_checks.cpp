#include "runtime/fleet/process_checks.hpp"

#include <algorithm>

#include "runtime/fleet/power_law_problem.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Of values that should lie evenly between 0 and 1. It sorts them.
double cramer_von_mises(std::vector<double>& values) {
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  double sum = 1 / (12 * count);
  for (std::size_t index = 0; index < values.size(); ++index)
    sum += square(values[index] - (static_cast<double>(index) + 0.5) / count);
  return sum;
}

/// Given minus the logarithm of each failure's share of its watch, which it changes.
double statistic_of(std::vector<double>& depths) {
  double sum = 0;
  for (const double depth : depths) sum += depth;
  const double shape = (static_cast<double>(depths.size()) - 1) / sum;
  for (double& depth : depths) depth = std::exp(-shape * depth);
  return cramer_von_mises(depths);
}

}  // namespace

// The statistic has one distribution whatever the shape (Crow, 1974), and that hardly changes beyond 100 failures.
std::optional<double> chance_of_misfit(const History& history, double fitted_shape, std::uint64_t seed) {
  constexpr std::size_t samples = 2000;
  constexpr double slight_gap = 0.01;
  const RepairProcess fitted{.scale = history.longest(), .shape = fitted_shape};
  std::vector<double> depths;
  for (std::size_t unit = 0; unit < history.units().size(); ++unit) {
    const History::Unit& own = history.units()[unit];
    const double whole = fitted.hazard_after(own.entry, own.end - own.entry);
    for (const double age : history.free_events_of(unit))
      depths.push_back(own.entry == 0 ? fitted_shape * std::log(own.end / age)
                                      : std::log(whole / fitted.hazard_after(own.entry, age - own.entry)));
  }
  if (depths.size() < 3) return std::nullopt;
  const double seen = statistic_of(depths);
  if (!(seen > square(slight_gap) * static_cast<double>(depths.size()))) return std::nullopt;
  depths.resize(std::min<std::size_t>(depths.size(), 100));
  Stream stream(seed, 0);
  double as_poor = 1;
  for (std::size_t sample = 1; sample < samples; ++sample) {
    for (double& depth : depths) depth = stream.exponential();
    as_poor += statistic_of(depths) >= seen ? 1 : 0;
  }
  return as_poor / samples;
}

// Dean's score test (1992). Its upper tail is long with few units or few failures, and the margin allows for that.
std::optional<double> excess_spread(const History& history, const RepairProcess& process) {
  constexpr double slight = 1.25;
  if (history.stops_at_failures()) return std::nullopt;
  double excess = 0;
  double means = 0;
  double squares = 0;
  double cubes = 0;
  for (std::size_t unit = 0; unit < history.units().size(); ++unit) {
    const History::Unit& own = history.units()[unit];
    const double mean = process.hazard_after(own.entry, own.end - own.entry);
    const auto count = static_cast<double>(history.events_of(unit).size());
    excess += square(count - mean) - count;
    means += mean;
    squares += mean * mean;
    cubes += mean * mean * mean;
  }
  const double spread = std::sqrt(2 * squares);
  const double skewness = (8 * cubes + 4 * squares) / (spread * spread * spread);
  const double z = normal_quantile(0.99);
  if (!(excess > spread * (z + skewness * (z * z - 1) / 6)) || 1 + excess / means < slight) return std::nullopt;
  return 1 + excess / means;
}

std::optional<double> excess_spread(const History& history) {
  const std::optional<Fit> fit = PowerLawProblem::fit(history);
  if (!fit) return std::nullopt;
  return excess_spread(
      history, RepairProcess::of(Repair::minimal,
                                 static_cast<const PowerLawProblem&>(*fit->problem).parameters_at(fit->peak.at)));
}

}  // namespace rel
