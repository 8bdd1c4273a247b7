#pragma once

#include "runtime/simulation/rare/forcing_plan.hpp"

namespace rel {

/// A runner that finds `failed`, `stops` and `downtime` by importance sampling. It serves this one goal.
std::unique_ptr<Runner> make_rare_runner(const SystemPlan& plan, const Forecaster& forecaster,
                                         const ForcingPlan& forcing, const RunGoal& goal, std::uint64_t seed);

}  // namespace rel
