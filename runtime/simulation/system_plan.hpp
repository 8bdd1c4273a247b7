#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/simulation/event_tools.hpp"
#include "runtime/simulation/mixed_ages.hpp"
#include "runtime/simulation/plant.hpp"

namespace rel {

/// What does not change while a system is simulated.
struct SystemPlan {
  /// With no crews, nothing is repaired, and a planned renewal takes no time.
  SystemPlan(std::shared_ptr<const Layout> of, std::size_t crew_count, std::vector<SpareStock> spares,
             const Scenario& scenario);

  struct Item {
    std::uint32_t gate = 0;
    std::uint32_t life = LawTable::none;
    std::uint32_t repair = LawTable::none;
    std::uint32_t renewal = LawTable::none;
    std::uint32_t stock = LawTable::none;
    /// The running age of planned renewal, and the same in calendar time, which is that over the `duty`.
    double running_renew_at = infinity;
    double renew_at = infinity;
    /// For an item with no life: the chance that it is down from the start.
    double failure = 0;
    /// The share of the time that it runs, and its failures per unit of calendar time from standing idle.
    double duty = 1;
    double idle_failures = 0;
  };

  const ItemType& type_of(const Item& item) const { return *layout->gates[item.gate].node->type; }
  bool is_exponential(const Item& item) const { return laws[item.life].form().family == Family::exponential; }
  /// Whether an item can have to wait for a crew.
  bool has_queue() const;
  /// For an item with a life.
  const MixedAges& mixed_ages(std::size_t item) const;

  std::shared_ptr<const Layout> layout;
  std::vector<std::vector<std::uint32_t>> outputs;
  std::vector<Item> items;
  std::vector<std::uint32_t> item_of_gate;
  /// The items that have no life, in order.
  std::vector<std::uint32_t> fixed_items;
  /// For each gate: whether it is a standby group with a shared spare.
  std::vector<bool> shares_a_spare;
  std::size_t crews;
  std::vector<SpareStock> stocks;
  LawTable laws;

private:
  Lazy<std::vector<std::shared_ptr<const MixedAges>>> mixed_ages_;
};

/// Roughly how long a system remembers a start from mixed ages. Throws if it has no long run.
double settling_time(const SystemPlan& plan);

}  // namespace rel
