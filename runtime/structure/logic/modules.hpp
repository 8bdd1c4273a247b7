#pragma once

#include <vector>

#include "runtime/structure/logic/circuit.hpp"

namespace rel::boolean {

/// A module is a node whose events reach the rest of the circuit only through it. Every event is one.
struct ModularCircuit {
  Circuit circuit;
  std::vector<bool> is_module;
};

/// Gives the independent inputs of each `all` gate a gate of their own, then marks the modules.
ModularCircuit find_modules(const Circuit& circuit);

/// The logic of one module down to the modules inside it, which are its variables.
struct Fragment {
  /// Events are numbered by variable.
  Circuit circuit;
  /// The node of the whole circuit behind each variable.
  std::vector<std::uint32_t> variables;
};

/// `ages` ranks the nodes, and the variables are numbered by it.
Fragment cut_out(const ModularCircuit& whole, std::uint32_t module, std::span<const std::uint32_t> ages);

}  // namespace rel::boolean
