#pragma once

#include "runtime/simulation/rare/standby_turns.hpp"
#include "runtime/structure/logic/solved_logic.hpp"

namespace rel {

/// The stretch that a branch has before it.
struct Stretch {
  const SystemState& state;
  /// The items that stay down throughout.
  std::span<const std::uint32_t> held;
  /// The items of fixed reliability from this place on may yet prove to be down.
  std::size_t next_fixed;
  double duration;
  /// No repair is finished within it.
  bool is_rush = false;
};

/// A rough forecast of a system's failures, with the items taken as independent. It steers effort and enters no result.
class Forecaster {
public:
  /// Refuses a structure that is too large to solve.
  explicit Forecaster(const SystemPlan& plan);

  /// One thread's working space. The events are the items, and then a failed change-over of each standby group.
  struct Workspace {
    std::vector<Chance> down;
    std::vector<double> return_rates;
    StandbyTurns::Workspace turns;
  };

  struct Forecast {
    double stops = 0;
    double downtime = 0;
  };
  Forecast ahead(const Stretch& stretch, Workspace& space) const;

  /// Whether the system would be down if the `renewed` items were, beside those that are held.
  bool could_stop_for_renewals(const Stretch& stretch, std::span<const std::uint32_t> renewed, Workspace& space) const;

  /// Which failures would bring a stop nearer.
  struct Guidance {
    /// For each item: roughly what its failure adds to the chance of a stop in which it is down.
    std::vector<double> effects;
    /// For each item: roughly the failures that a stop through it takes, its own included.
    std::vector<double> orders;
    /// How many of the failures that lead to a stop outlast the stretch, and so must share its time.
    double lasting_failures = 0;
  };
  void guide(const Stretch& stretch, Workspace& space, Guidance& guidance) const;

  /// Means for one item. The times are infinite where it never comes back.
  struct Rates {
    double usual_life = infinity;
    double failures_per_time = 0;
    double mean_repair = infinity;
    double mean_renewal = 0;
  };
  const Rates& rates(std::size_t item) const { return rates_[item]; }
  /// In the events of a plain run that take as long as one forecast.
  double cost() const { return 4 + 1.5 * static_cast<double>(rates_.size()) + static_cast<double>(logic_.cost()) / 10; }

private:
  void fill(const Stretch& stretch, Workspace& space) const;
  void forecast_item(const Stretch& stretch, std::size_t item, bool has_free_crew, Workspace& space) const;
  void add_renewal(const Stretch& stretch, std::size_t item, Workspace& space) const;
  void count_orders(const SystemState& state, std::vector<double>& orders) const;

  const SystemPlan& plan_;
  std::vector<Rates> rates_;
  StandbyTurns turns_;
  SolvedLogic logic_;
};

}  // namespace rel
