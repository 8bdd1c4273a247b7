#pragma once

#include <vector>

#include "runtime/structure/logic/edge.hpp"
#include "runtime/structure/logic/sensitivity.hpp"

namespace rel::boolean {

/// A finished binary decision diagram with negated edges. Children come before their parents.
struct Diagram {
  struct Node {
    std::uint32_t level;
    Edge high;
    Edge low;
  };

  std::vector<Node> nodes;
  Edge root = always;
  /// The variable that is tested at each level.
  std::vector<std::uint32_t> variables;

  /// `levels` holds the chance of each level's variable; `values` is left with that of each node.
  Chance probability(std::span<const Chance> levels, std::vector<Chance>& values) const;
  /// By level.
  std::vector<Sensitivity> sensitivities(std::span<const Chance> levels) const;
};

}  // namespace rel::boolean
