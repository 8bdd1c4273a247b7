#include "runtime/production/task.hpp"

#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

TaskChance TaskChance::of_standard(Interval bracket) {
  TaskChance task{Chance::of((bracket.lower + bracket.upper) / 2)};
  if (bracket.lower < bracket.upper) task.bracket = Bounds{bracket.lower, bracket.upper, std::nullopt, "standard"};
  return task;
}

TaskChance side_by_side(const std::vector<TaskChance>& tasks) {
  double log_chance = 0;
  Bounds bracket{1, 1};
  for (const auto& [value, own] : tasks) {
    log_chance += log_of(value);
    bracket.lower *= own ? own->lower : value.yes;
    bracket.upper *= own ? own->upper : value.yes;
    if (own) bracket.method = own->method;
  }
  return {chance_from_log(log_chance), bracket.method.empty() ? std::nullopt : std::optional(bracket)};
}

Bounds task_bounds(const Uncertain<TaskChance>& task) {
  constexpr double cost = 1e5;
  const auto of_edge = [&](double Bounds::* edge) {
    const auto odds = [edge](const TaskChance& chance) {
      return log_odds(chance.bracket ? Chance::of(*chance.bracket.*edge) : chance.value);
    };
    return bounds_of(task.map(odds), Domain::probability, cost);
  };
  Bounds bounds = of_edge(&Bounds::lower);
  if (!task.sources().has_point() || task.point().bracket) bounds.upper = of_edge(&Bounds::upper).upper;
  return bounds;
}

}  // namespace rel
