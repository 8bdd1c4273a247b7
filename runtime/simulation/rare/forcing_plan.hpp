#pragma once

#include "runtime/simulation/rare/forecast.hpp"

namespace rel {

/// Whether importance sampling can follow this system up to `until`: its lives have no jumps, and it has no negation,
/// no stock of spares, and no change-over that a planned renewal can make fail.
bool suits_importance_sampling(const SystemPlan& plan, double until);

/// How the failures of each item are forced, for one goal.
struct ForcingPlan {
  ForcingPlan(const SystemPlan& plan, const Forecaster& forecaster, const RunGoal& goal);

  /// The items that never fail by themselves, and a list of those among them that have a life.
  std::vector<bool> is_forced_only;
  std::vector<std::uint32_t> forced_only;
  /// For each item, the link of the outermost series that it lies in. These are the first strata.
  std::vector<std::uint32_t> link_of;
  /// The strata of the branches with no forced failure yet, with some in several links, and with one that is over.
  std::uint32_t untouched = 0;
  std::uint32_t mixed = 0;
  std::uint32_t restored = 0;
  std::size_t strata = 0;
  /// Whether an item's repair has a density, and so can be slowed down.
  std::vector<bool> has_smooth_repair;
  struct Member {
    std::uint32_t group;
    std::uint32_t place;
  };
  /// The standby members that take several failures to bring down, and that a run seldom sees go down. The change-over
  /// from one leaves a trace after its items are back.
  std::vector<Member> sturdy_members;
  bool has_queue = false;
  /// The items that can be down for planned renewal within a run; and whether, until something is forced, the times of
  /// that are the same in every run.
  std::vector<std::uint32_t> can_be_in_renewal;
  bool has_fixed_timetable = false;
  /// The timed events per unit of time in a branch.
  double event_rate = 0;
};

}  // namespace rel
