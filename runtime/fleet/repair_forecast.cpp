#include <algorithm>

#include "runtime/fleet/forecast.hpp"

namespace rel {
namespace {

class RepairForecast final : public FleetForecast {
public:
  RepairForecast(Uncertain<RepairProcess> process, std::shared_ptr<const History> history, Ages ages,
                 ForecastPeriod period, std::uint64_t seed)
      : FleetForecast(process.sources(), period),
        process_(std::move(process)),
        history_(std::move(history)),
        ages_(std::move(ages)),
        seed_(seed) {
    const bool is_poisson = process_.under(reference_scenario(sources())).is_poisson();
    follows_history_ = !ages_ && !is_poisson;
    if (!ages_) {
      auto ends = std::make_shared<std::vector<Counted>>();
      for (std::size_t unit = 0; unit < history_->units().size(); ++unit) {
        const History::Unit& own = history_->units()[unit];
        if (own.is_retired || period.horizon_at(own.end) == 0) continue;
        ends->push_back({own.end, 1});
        in_service_.push_back(unit);
      }
      ages_ = std::move(ends);
    }
    pooled_ = pooled_ages(*ages_, period, is_poisson ? 128 : 32);
  }

  double cost() const override { return 200 * static_cast<double>(pooled_.size()); }

  double expected_once(const Scenario& scenario) const override {
    return (process_.under(scenario).is_poisson() ? careful(scenario) : rough(scenario)).mean;
  }

private:
  static constexpr double careful_events = 2e6;
  static constexpr double rough_events = 3000;
  static constexpr std::size_t rough_units = 128;

  /// Where a unit's repairs are not known, it is followed from new.
  std::vector<ProcessStart> starts_at(const std::vector<Counted>& ages) const {
    std::vector<ProcessStart> starts;
    starts.reserve(ages.size());
    for (const auto& [age, count] : ages) starts.push_back({0, age, age + period().horizon_at(age), count});
    return starts;
  }

  /// Of `count` units at most, picked evenly, that stand for all.
  std::vector<ProcessStart> starts_of_units(const RepairProcess& process, std::size_t count) const {
    count = std::min(count, in_service_.size());
    std::vector<ProcessStart> starts;
    starts.reserve(count);
    for (std::size_t pick = 0; pick < count; ++pick) {
      const std::size_t unit = in_service_[(2 * pick + 1) * in_service_.size() / (2 * count)];
      const double age = history_->units()[unit].end;
      const std::span<const double> events = history_->events_of(unit);
      starts.push_back({process.virtual_age(events, age), 0, period().horizon_at(age),
                        static_cast<double>(in_service_.size()) / static_cast<double>(count),
                        age - (events.empty() ? 0 : events.back())});
    }
    return starts;
  }

  CountMoments careful(const Scenario& scenario) const override {
    const RepairProcess process = process_.under(scenario);
    const std::vector<ProcessStart> starts =
        follows_history_ ? starts_of_units(process, in_service_.size())
                         : starts_at(process.is_poisson() ? *ages_ : pooled_ages(*ages_, period(), 1000));
    return count_failures(process, starts, PathCount::for_events(careful_events, process, starts, seed_));
  }

  CountMoments rough(const Scenario& scenario) const override {
    const auto starts_of = [&](const RepairProcess& process) {
      return follows_history_ ? starts_of_units(process, rough_units) : starts_at(pooled_);
    };
    const PathCount paths = rough_paths_.get([&] {
      const RepairProcess reference = process_.under(reference_scenario(sources()));
      return PathCount::for_events(rough_events, reference, starts_of(reference), seed_);
    });
    const RepairProcess process = process_.under(scenario);
    return count_failures(process, starts_of(process), paths);
  }

  Uncertain<RepairProcess> process_;
  std::shared_ptr<const History> history_;
  Ages ages_;
  std::uint64_t seed_;
  bool follows_history_ = false;
  std::vector<std::size_t> in_service_;
  std::vector<Counted> pooled_;
  Lazy<PathCount> rough_paths_;
};

}  // namespace

std::shared_ptr<const FleetForecast> forecast_of_repairs(Uncertain<RepairProcess> process,
                                                         std::shared_ptr<const History> history, Ages ages,
                                                         ForecastPeriod period, std::uint64_t seed) {
  return std::make_shared<RepairForecast>(std::move(process), std::move(history), std::move(ages), period, seed);
}

}  // namespace rel
