#pragma once

#include <string_view>
#include <vector>

#include "runtime/estimation/test.hpp"

namespace rel {

/// When a test's units were looked at, as far as its records tell.
struct Inspections {
  /// The stretches of age, in order, within which any unit's failure is found only at the end. Their counts are 0.
  std::vector<Inspected> stretches;
  /// Why the records fit no such schedule, so that the test cannot be simulated as it was run; empty if they do.
  std::string_view obstacle;
};

Inspections read_inspections(const Test& test);

/// False when the way the units were watched cannot be read off the records.
inline bool can_repeat(const Test& test) { return read_inspections(test).obstacle.empty(); }

}  // namespace rel
