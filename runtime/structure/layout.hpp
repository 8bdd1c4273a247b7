#pragma once

#include "runtime/structure/gates/gate_kinds.hpp"

namespace rel {

/// A structure as a flat list of gates, each after its inputs, with networks written out as gates. The last is the top.
struct Layout {
  struct Gate {
    /// Never `network`.
    Node::Form form = Node::Form::item;
    std::uint32_t needed = 0;
    std::vector<std::uint32_t> inputs;
    /// Null for the gates inside a network.
    const Node* node = nullptr;
    /// It waits in several standby groups, and can run in one at a time.
    bool is_shared_spare = false;
  };

  explicit Layout(Structure top);

  std::uint32_t top() const { return static_cast<std::uint32_t>(gates.size() - 1); }
  /// For each gate, those that it feeds, as often as it does.
  std::vector<std::vector<std::uint32_t>> outputs() const;
  /// A gate with memory that is not of the `known` kinds, or null.
  const Gate* unknown_memory(std::initializer_list<Node::Form> known) const;
  /// Throws if there is such a gate. `solver` comes with its article.
  void require_only_memory_of(std::initializer_list<Node::Form> known, std::string_view solver) const;

  Structure structure;
  std::vector<Gate> gates;
  /// No repair can bring it down: it has no negation.
  bool is_coherent = true;
  bool has_standby = false;
  /// Any one failure brings it down.
  bool is_series = true;
};

/// The order in which a network's edges are decided, which keeps few nodes open at a time. Edges out of reach are left
/// out.
std::vector<std::uint32_t> edge_order(const Network& network);

/// Adds gates that work while the network's ends are joined, the last of them its top. `edge_gates` has a gate for each
/// edge.
void add_network_gates(const Network& network, const std::vector<std::uint32_t>& edge_gates,
                       std::vector<Layout::Gate>& gates);

}  // namespace rel
