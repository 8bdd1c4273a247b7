#include "runtime/structure/logic/circuit.hpp"

#include <algorithm>
#include <utility>

namespace rel::boolean {

std::vector<Edge> mapped(std::span<const Edge> images, std::vector<Edge> edges) {
  for (Edge& edge : edges) edge = mapped(images, edge);
  return edges;
}

std::vector<Edge> negated(std::vector<Edge> edges) {
  for (Edge& edge : edges) edge = negated(edge);
  return edges;
}

std::vector<std::uint32_t> Circuit::count_uses() const {
  std::vector<std::uint32_t> uses(gates.size());
  ++uses[node_of(top)];
  for (const Gate& gate : gates) {
    for (const Edge input : gate.inputs) ++uses[node_of(input)];
  }
  return uses;
}

Edge CircuitBuilder::event(std::uint32_t number) {
  gates_.push_back({Kind::event, number, {}});
  return edge_to(gates_.size() - 1);
}

Edge CircuitBuilder::all(std::vector<Edge> inputs) {
  std::erase(inputs, always);
  if (inputs.empty()) return always;
  std::sort(inputs.begin(), inputs.end());
  inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
  const auto contradict = [](Edge first, Edge second) { return first == negated(second); };
  if (inputs.front() == never || std::adjacent_find(inputs.begin(), inputs.end(), contradict) != inputs.end()) {
    return never;
  }
  return inputs.size() == 1 ? inputs.front() : intern({Kind::all, 0, std::move(inputs)});
}

Edge CircuitBuilder::at_least(std::size_t k, std::vector<Edge> inputs) {
  const std::size_t certain = std::erase(inputs, always);
  std::erase(inputs, never);
  if (certain >= k) return always;
  k -= certain;
  if (k > inputs.size()) return never;
  if (k == inputs.size()) return all(std::move(inputs));
  if (k == 1) return negated(all(negated(std::move(inputs))));
  std::sort(inputs.begin(), inputs.end());
  return intern({Kind::at_least, static_cast<std::uint32_t>(k), std::move(inputs)});
}

Edge CircuitBuilder::exclusive(Edge first, Edge second) {
  if (first > second) std::swap(first, second);
  if (node_of(first) == 0) return negated_if(first == always, second);
  if (node_of(first) == node_of(second)) return first == second ? never : always;
  const Edge plain = intern({Kind::exclusive, 0, {edge_to(node_of(first)), edge_to(node_of(second))}});
  return negated_if(is_negated(first) != is_negated(second), plain);
}

Edge CircuitBuilder::copy(const Gate& gate, std::span<const Edge> images) {
  switch (gate.kind) {
    case Kind::event:
      return event(gate.parameter);
    case Kind::all:
      return all(mapped(images, gate.inputs));
    case Kind::at_least:
      return at_least(gate.parameter, mapped(images, gate.inputs));
    case Kind::exclusive:
      return exclusive(mapped(images, gate.inputs[0]), mapped(images, gate.inputs[1]));
    case Kind::constant:
      break;
  }
  return always;
}

Circuit CircuitBuilder::finish(Edge top) && {
  std::vector<bool> needed(gates_.size());
  needed[node_of(top)] = true;
  for (std::size_t node = gates_.size(); node-- > 1;) {
    if (!needed[node]) continue;
    for (const Edge input : gates_[node].inputs) needed[node_of(input)] = true;
  }
  std::vector<Edge> images(gates_.size(), always);
  std::size_t kept = 1;
  for (std::size_t node = 1; node < gates_.size(); ++node) {
    if (!needed[node]) continue;
    for (Edge& input : gates_[node].inputs) input = mapped(images, input);
    images[node] = edge_to(kept);
    std::swap(gates_[kept++], gates_[node]);
  }
  gates_.resize(kept);
  return {std::move(gates_), mapped(images, top)};
}

std::uint32_t& CircuitBuilder::slot_for(const Gate& gate) {
  std::uint64_t hash = gate.parameter;
  for (const Edge input : gate.inputs) hash = (hash + input) * 0x9E3779B97F4A7C15;
  for (std::size_t place = hash >> 32;; ++place) {
    std::uint32_t& slot = slots_[place & (slots_.size() - 1)];
    if (slot == 0 || gates_[slot] == gate) return slot;
  }
}

Edge CircuitBuilder::intern(Gate gate) {
  if (2 * interned_ >= slots_.size()) {
    slots_.assign(4 * slots_.size(), 0);
    for (std::uint32_t node = 1; node < gates_.size(); ++node) {
      if (!gates_[node].inputs.empty()) slot_for(gates_[node]) = node;
    }
  }
  std::uint32_t& slot = slot_for(gate);
  if (slot == 0) {
    slot = static_cast<std::uint32_t>(gates_.size());
    gates_.push_back(std::move(gate));
    ++interned_;
  }
  return edge_to(slot);
}

}  // namespace rel::boolean
