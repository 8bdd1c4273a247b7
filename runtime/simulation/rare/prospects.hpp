#pragma once

#include "runtime/simulation/rare/forcing_plan.hpp"
#include "runtime/simulation/rare/generation.hpp"

namespace rel {

/// Judges what a branch will count before the items that it holds come back.
class Prospects {
public:
  Prospects(const SystemPlan& plan, const Forecaster& forecaster, const ForcingPlan& forcing, const RunGoal& goal)
      : plan_(plan), forecaster_(forecaster), forcing_(forcing), goal_(goal) {}

  /// Sets the branch's `soon` and `cost`, and returns the work that this took, in events. Nothing counts before
  /// `counts_from`.
  double assess(Branch& branch, double counts_from, Forecaster::Workspace& space) const;

private:
  /// How long the held items' repairs, and those of `other_crews`, take to gather this hazard between them.
  double time_for(const Branch& branch, double hazard, double other_crews) const;
  /// The mean repair of the next item to fail, and the rate at which items do.
  std::pair<double, double> next_repair(const SystemState& state) const;

  const SystemPlan& plan_;
  const Forecaster& forecaster_;
  const ForcingPlan& forcing_;
  const RunGoal& goal_;
};

}  // namespace rel
