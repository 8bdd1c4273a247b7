#pragma once

#include "runtime/inference/uncertain.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

/// Bounds on what rests on one source or more. With one, its own method is applied, and otherwise the `joint_method`.
/// For a probability, `measure` gives the log-odds. `cost` is the rough number of operations in one evaluation.
Bounds bounds_of(const Uncertain<double>& measure, Domain domain, double cost, const DrawPurpose& purpose = {});

/// Each source is drawn from its confidence distribution, once a draw for all that use it. This needs no likelihood,
/// and the quantity may move in steps.
Bounds bounds_by_draws(const Uncertain<double>& measure, Domain domain, double cost, const DrawPurpose& purpose = {});

/// Widened, if need be, to reach the value. Draws of a sum of many small doubts can all fall on one side of it. With no
/// value they stay as they are.
Bounds widened_to(Bounds bounds, double value);

/// With the name of the method, and the notes that a reader needs. `is_held` if a bound is held at the value.
Bounds labelled_joint(Interval range, const Sources& sources, JointMethod method, bool is_held = false);

/// No law has an infinite scale, so a source without failures is drawn, in its hopeful set, with a life e^200 times its
/// running time. A bound far outside the range of real results comes from that stand-in, and is given its limit.
Interval with_limits_restored(Interval range, Domain domain);

/// The most sets that joint draws come in: two, or four with a turning time.
inline constexpr std::size_t most_sets = 4;

/// Visits `count` joint draws of each set, from several threads, and returns the number of sets.
std::size_t for_each_draw(const Sources& sources, std::size_t count,
                          const std::function<void(const Scenario&, std::size_t index, std::size_t set)>& visit,
                          const DrawPurpose& purpose = {});

/// 20,000 where that is cheap, and never fewer than 500.
std::size_t affordable_draws(double cost);

/// The `level` bounds of `value(index, set)` over all draws.
Interval percentiles_of_draws(std::size_t count, std::size_t sets, double level,
                              const std::function<double(std::size_t, std::size_t)>& value);

}  // namespace rel
