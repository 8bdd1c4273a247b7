#include "runtime/production/shift_figures.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

std::optional<Bounds> bracket_of(const ShiftOutput& made, double lower, double upper) {
  if (made.dropped <= 0) return std::nullopt;
  return Bounds{lower, upper, std::nullopt, "tolerance"};
}

}  // namespace

TaskChance task_probability(const ShiftOutput& made, double volume) {
  Chance sum{0, 0};
  for (const auto& [reached, chance] : made.volumes) {
    if (meets(reached, volume)) {
      sum.yes += chance;
    } else {
      sum.no += chance;
    }
  }
  return {{sum.yes / (sum.yes + sum.no), sum.no / (sum.yes + sum.no)}, bracket_of(made, sum.yes, 1 - sum.no)};
}

ShiftFigure mean_output(const ShiftOutput& made) {
  const double kept = 1 - made.dropped;
  double mean = 0;
  for (const auto& [volume, chance] : made.volumes) mean += chance * volume / kept;
  return {mean, bracket_of(made, kept * mean, kept * mean + made.dropped * made.most)};
}

ShiftFigure sd_of_output(const ShiftOutput& made) {
  const double kept = 1 - made.dropped;
  const double mean = mean_output(made).value;
  double variance = 0;
  for (const auto& [volume, chance] : made.volumes) variance += chance * square(volume - mean) / kept;
  const double farthest = std::max(mean, made.most - mean);
  return {std::sqrt(variance),
          bracket_of(made, std::sqrt(kept * variance), std::sqrt(kept * variance + made.dropped * square(farthest)))};
}

}  // namespace rel
