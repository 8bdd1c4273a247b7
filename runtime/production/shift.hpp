#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace rel {

/// A stage of the standard's stepped model. Each unit fails at most once, at the start of a step.
struct ShiftStage {
  /// What one unit makes in a step.
  double output = 0;
  std::size_t units = 1;
  /// Of the store before the stage.
  double capacity = std::numeric_limits<double>::infinity();
  double stock = 0;
  double failure_chance = 0;
  /// How many steps a repair takes, with its chance.
  std::vector<std::pair<std::size_t, double>> repairs;
};

struct Shift {
  std::vector<ShiftStage> stages;
  /// What the first store receives in a step.
  double feed = 0;
  std::size_t steps = 0;

  /// Runs one step with `working` units in each stage. It changes the `stores` and returns what the last stage makes.
  /// Stages before `first` are left out.
  double advance(std::span<double> stores, std::span<const double> working, std::size_t first = 0) const;
};

struct ShiftOutput {
  /// Volumes in rising order with their chances.
  std::vector<std::pair<double, double>> volumes;
  /// The chance of the failure sets that were left out.
  double dropped = 0;
  /// No outcome makes more.
  double most = 0;
};

/// Enumerates failure sets, repair choices and moments. The least likely sets are left out, up to a total of
/// `tolerance`.
ShiftOutput enumerate_shift(const Shift& shift, double tolerance);

/// Whether a volume meets an order, forgiving rounding.
inline bool meets(double volume, double order) { return volume >= order * (1 - 1e-10); }

}  // namespace rel
