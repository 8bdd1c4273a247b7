#pragma once

#include "runtime/production/shift.hpp"
#include "runtime/production/task.hpp"

namespace rel {

// What follows from an enumerated shift. The outcomes that were left out may have made anything from nothing to the
// most, and a bracket allows for that.

TaskChance task_probability(const ShiftOutput& made, double volume);

struct ShiftFigure {
  double value = 0;
  std::optional<Bounds> bracket;
};
ShiftFigure mean_output(const ShiftOutput& made);
ShiftFigure sd_of_output(const ShiftOutput& made);

}  // namespace rel
