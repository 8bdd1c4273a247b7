#pragma once

#include <vector>

#include "runtime/structure/logic/diagram.hpp"

namespace rel::boolean {

/// A family of sets of levels, as a zero-suppressed diagram: a node holds the sets of `high`, each with its level
/// added, and those of `low`. `always` holds just the empty set and `never` holds nothing; no other edge is negated.
struct Family {
  std::vector<Diagram::Node> nodes;
  Edge root = never;
};

/// The minimal sets of variables whose change from `start`, by level, changes the diagram's value.
Family minimal_changes(const Diagram& diagram, const std::vector<bool>& start);

}  // namespace rel::boolean
