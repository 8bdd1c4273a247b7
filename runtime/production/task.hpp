#pragma once

#include "runtime/inference/uncertain.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

/// The chance of meeting an order.
struct TaskChance {
  Chance value;
  /// From an approximation, or an enumeration that was cut short. It has no confidence.
  std::optional<Bounds> bracket;

  /// The midpoint of the standard's bracket, with the bracket unless it is a single point.
  static TaskChance of_standard(Interval bracket);
};

/// The chance that independent producers all meet their orders.
TaskChance side_by_side(const std::vector<TaskChance>& tasks);

/// Bounds from the data are taken on the outer edges of a bracket, so that both kinds of doubt are in them.
Bounds task_bounds(const Uncertain<TaskChance>& task);

}  // namespace rel
