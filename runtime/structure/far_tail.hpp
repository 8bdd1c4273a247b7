#pragma once

#include <optional>
#include <span>

#include "runtime/structure/layout.hpp"

namespace rel {

/// A chance of surviving that may be too small for a double, with the failure rate at that time.
struct Survival {
  double log_chance = 0;
  double hazard = 0;
};

/// The survival of a structure from that of its independent `parts`, gate by gate in logarithms. `layout` must be
/// coherent. Nothing if a part feeds several gates, since their inputs then depend on each other.
std::optional<Survival> survival_of_tree(const Layout& layout, std::span<const Node* const> parts,
                                         std::span<const Survival> of_parts);

}  // namespace rel
