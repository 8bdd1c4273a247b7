#pragma once

#include <array>
#include <vector>

#include "runtime/structure/logic/circuit.hpp"

namespace rel::boolean {

/// Ways to order the variables of a diagram. Each is far the best on some logic and hopeless on other.
enum class Ordering {
  /// Depth first, into the input whose events weigh most on the top.
  weightiest_branch,
  /// The order of creation, which is the one that a network's builder chose.
  as_created,
  /// Event by event, whichever weighs most on what is left.
  weightiest_event,
  /// Depth first, into the most shared input.
  most_shared_branch,
  /// Depth first, into the smallest input, which suits long chains.
  smallest_branch,
  /// Events close to the others of their gates.
  drawn_together,
};

inline constexpr std::array orderings{Ordering::weightiest_branch, Ordering::as_created,
                                      Ordering::weightiest_event,  Ordering::most_shared_branch,
                                      Ordering::smallest_branch,   Ordering::drawn_together};

/// The numbers of the circuit's events, from the root of the diagram down.
std::vector<std::uint32_t> order_variables(const Circuit& circuit, Ordering ordering);

}  // namespace rel::boolean
