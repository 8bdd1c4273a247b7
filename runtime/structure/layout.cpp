#include "runtime/structure/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/structure/gates/shared_spares.hpp"

namespace rel {
namespace {

/// An item in a common-cause group has been split in two, and the whole must not appear beside its halves.
void require_single_use(const std::vector<Layout::Gate>& gates,
                        const std::unordered_map<const Node*, std::uint32_t>& gate_of) {
  std::unordered_set<const Node*> replaced;
  for (const Layout::Gate& gate : gates) {
    const Node* original = gate.node ? gate.node->replaces.get() : nullptr;
    if (!original || (!gate_of.contains(original) && replaced.insert(original).second)) continue;
    throw Error(fmt::format("`{}` is in a common-cause group, and is also used outside it", original->name),
                "name the group once with `let`, and use its elements wherever those items stand");
  }
}

void mark_shared_spares(Layout& layout, const std::unordered_map<const Node*, std::uint32_t>& gate_of) {
  std::vector<const Node*> groups;
  for (const Layout::Gate& gate : layout.gates) {
    if (gate.node && gate.node->is_standby()) groups.push_back(gate.node);
  }
  const std::unordered_set<const Node*> spares = shared_spares(groups);
  for (const Node* group : groups) {
    for (const Structure& member : group->parts) {
      if (!spares.contains(member.get())) continue;
      layout.gates[gate_of.at(member.get())].is_shared_spare = true;
      layout.gates[gate_of.at(group)].form = Node::Form::standby;
      layout.has_standby = true;
    }
  }
}

}  // namespace

Layout::Layout(Structure top) : structure(std::move(top)) {
  struct Visit {
    const Node* node;
    std::vector<std::uint32_t> order;
    std::size_t next = 0;
  };
  const auto begin_visit = [](const Node* node) {
    std::vector<std::uint32_t> order(node->parts.size());
    std::iota(order.begin(), order.end(), 0);
    return Visit{node, node->network ? edge_order(*node->network) : std::move(order)};
  };
  std::unordered_map<const Node*, std::uint32_t> gate_of;
  std::vector<Visit> path = {begin_visit(structure.get())};
  while (!path.empty()) {
    Visit& visit = path.back();
    const Node& node = *visit.node;
    if (visit.next < visit.order.size()) {
      const Node* part = node.parts[visit.order[visit.next++]].get();
      if (!gate_of.contains(part)) path.push_back(begin_visit(part));
      continue;
    }
    std::vector<std::uint32_t> inputs(node.parts.size());
    for (const std::uint32_t part : visit.order) inputs[part] = gate_of[node.parts[part].get()];
    if (node.network) {
      add_network_gates(*node.network, inputs, gates);
    } else {
      gates.push_back({node.form, static_cast<std::uint32_t>(node.needed), std::move(inputs), &node});
    }
    check_limit(Limit::items, static_cast<double>(gates.size()), "this structure is too large");
    gate_of[&node] = this->top();
    is_coherent = is_coherent && traits_of(node.form).is_monotone;
    has_standby = has_standby || node.form == Node::Form::standby;
    is_series = is_series && (node.form == Node::Form::item || node.is_series());
    path.pop_back();
  }
  require_single_use(gates, gate_of);
  mark_shared_spares(*this, gate_of);
}

const Layout::Gate* Layout::unknown_memory(std::initializer_list<Node::Form> known) const {
  for (const Gate& gate : gates) {
    if (traits_of(gate.form).has_memory && std::find(known.begin(), known.end(), gate.form) == known.end())
      return &gate;
  }
  return nullptr;
}

void Layout::require_only_memory_of(std::initializer_list<Node::Form> known, std::string_view solver) const {
  if (const Gate* gate = unknown_memory(known))
    throw Error(fmt::format("{} does not cover a `{}` gate", solver, traits_of(gate->form).name));
}

std::vector<std::vector<std::uint32_t>> Layout::outputs() const {
  std::vector<std::vector<std::uint32_t>> fed(gates.size());
  for (std::uint32_t gate = 0; gate < gates.size(); ++gate) {
    for (const std::uint32_t input : gates[gate].inputs) fed[input].push_back(gate);
  }
  return fed;
}

}  // namespace rel
