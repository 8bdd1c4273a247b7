#pragma once

#include "runtime/structure/logic/circuit.hpp"
#include "runtime/structure/logic/diagram.hpp"

namespace rel::boolean {

/// Builds the diagram in several variable orders by turns, and keeps the first to finish. Refuses past `most_nodes`.
Diagram race_orders(const Circuit& circuit, std::size_t most_nodes);

}  // namespace rel::boolean
