#include "runtime/structure/logic/simplify.hpp"

#include <algorithm>
#include <map>
#include <queue>
#include <utility>

#include "runtime/core/interrupt.hpp"

namespace rel::boolean {
namespace {

Circuit normalise(const Logic& logic, Signal top) {
  CircuitBuilder builder;
  std::vector<Edge> images;
  const auto image = [&](Signal signal) { return negated_if(signal.negated, images[signal.node]); };
  for (const Logic::Node& node : logic.nodes()) {
    std::vector<Edge> inputs(node.inputs.size());
    std::transform(node.inputs.begin(), node.inputs.end(), inputs.begin(), image);
    Edge made = always;
    if (node.form == Logic::Form::event) made = builder.event(node.parameter);
    if (node.form == Logic::Form::exclusive) made = builder.exclusive(inputs[0], inputs[1]);
    if (node.form == Logic::Form::at_least) made = builder.at_least(node.parameter, std::move(inputs));
    images.push_back(made);
  }
  return std::move(builder).finish(image(top));
}

/// (a and b) and c = a and b and c, where nothing else uses the inner gate.
Circuit flatten(const Circuit& circuit) {
  const std::vector<std::uint32_t> uses = circuit.count_uses();
  std::vector<bool> inner(circuit.gates.size());
  for (const Gate& gate : circuit.gates) {
    if (gate.kind != Kind::all) continue;
    for (const Edge input : gate.inputs) {
      inner[node_of(input)] = !is_negated(input) && circuit[input].kind == Kind::all && uses[node_of(input)] == 1;
    }
  }
  CircuitBuilder builder;
  std::vector<Edge> images(circuit.gates.size(), always);
  std::vector<Edge> pending;
  for (std::size_t node = 1; node < circuit.gates.size(); ++node) {
    const Gate& gate = circuit.gates[node];
    if (inner[node]) continue;
    if (gate.kind != Kind::all) {
      images[node] = builder.copy(gate, images);
      continue;
    }
    std::vector<Edge> inputs;
    inputs.reserve(gate.inputs.size());
    for (pending = gate.inputs; !pending.empty();) {
      const Edge input = pending.back();
      pending.pop_back();
      if (inner[node_of(input)]) {
        pending.insert(pending.end(), circuit[input].inputs.begin(), circuit[input].inputs.end());
      } else {
        inputs.push_back(mapped(images, input));
      }
    }
    images[node] = builder.all(std::move(inputs));
  }
  return std::move(builder).finish(mapped(images, circuit.top));
}

/// Inputs that only ever stand together, in several `all` gates, become one gate.
Circuit group_companions(const Circuit& circuit) {
  const std::vector<std::uint32_t> uses = circuit.count_uses();
  // For each shared node: the `all` gates in which it has the sign of its first use.
  std::vector<std::vector<Edge>> parents(circuit.gates.size());
  std::vector<Edge> first_use(circuit.gates.size(), unset);
  for (std::size_t node = 1; node < circuit.gates.size(); ++node) {
    if (circuit.gates[node].kind != Kind::all) continue;
    for (const Edge input : circuit.gates[node].inputs) {
      if (uses[node_of(input)] < 2) continue;
      Edge& first = first_use[node_of(input)];
      if (first == unset) first = input;
      if (first == input) parents[node_of(input)].push_back(edge_to(node));
    }
  }
  std::map<std::vector<Edge>, std::vector<Edge>> groups;
  for (std::size_t node = 1; node < circuit.gates.size(); ++node) {
    if (parents[node].size() == uses[node]) groups[std::move(parents[node])].push_back(first_use[node]);
  }
  std::vector<const std::vector<Edge>*> group_ending_at(circuit.gates.size());
  for (const auto& [shared_parents, members] : groups) {
    if (members.size() > 1) group_ending_at[node_of(members.back())] = &members;
  }
  CircuitBuilder builder;
  std::vector<Edge> images(circuit.gates.size(), always);
  for (std::size_t node = 1; node < circuit.gates.size(); ++node) {
    images[node] = builder.copy(circuit.gates[node], images);
    if (const std::vector<Edge>* members = group_ending_at[node]) {
      const Edge group = builder.all(mapped(images, *members));
      for (const Edge member : *members) images[node_of(member)] = negated_if(is_negated(member), group);
    }
  }
  return std::move(builder).finish(mapped(images, circuit.top));
}

/// Takes what is common to the inputs of a gate out of them.
class Factoring {
public:
  explicit Factoring(const Circuit& circuit)
      : circuit_(circuit), uses_(circuit.count_uses()), images_(circuit.gates.size(), always) {}

  Circuit run() && {
    for (std::size_t node = 1; node < circuit_.gates.size(); ++node) {
      const Gate& gate = circuit_.gates[node];
      if (gate.kind == Kind::all) {
        images_[node] = factor_all(gate);
      } else if (gate.kind == Kind::at_least) {
        images_[node] = factor_vote(gate);
      } else {
        images_[node] = builder_.copy(gate, images_);
      }
    }
    return std::move(builder_).finish(mapped(images_, circuit_.top));
  }

private:
  static bool holds(const std::vector<Edge>& sorted, Edge edge) {
    return std::binary_search(sorted.begin(), sorted.end(), edge);
  }

  /// A shared gate stays whole, since its other users would keep it beside the pieces.
  bool can_open(Edge edge) const { return circuit_[edge].kind == Kind::all && uses_[node_of(edge)] == 1; }

  std::vector<Edge> common_inputs(const std::vector<Edge>& gates) const {
    std::vector<Edge> common = circuit_[gates.front()].inputs;
    for (const Edge gate : gates) std::erase_if(common, [&](Edge edge) { return !holds(circuit_[gate].inputs, edge); });
    return common;
  }

  /// For `all` gates: at least k of (c and x[i]) = c and at least k of x[i].
  Edge pull_out(const std::vector<Edge>& common, std::size_t k, const std::vector<Edge>& gates) {
    std::vector<Edge> remainders;
    for (const Edge gate : gates) {
      std::vector<Edge> rest = circuit_[gate].inputs;
      std::erase_if(rest, [&](Edge edge) { return holds(common, edge); });
      remainders.push_back(builder_.all(mapped(images_, std::move(rest))));
    }
    std::vector<Edge> factors = mapped(images_, common);
    factors.push_back(builder_.at_least(k, std::move(remainders)));
    return builder_.all(std::move(factors));
  }

  Edge factor_vote(const Gate& gate) {
    const bool dual = is_negated(gate.inputs.front());
    const auto alike = [&](Edge input) { return is_negated(input) == dual && can_open(input); };
    if (std::all_of(gate.inputs.begin(), gate.inputs.end(), alike)) {
      const std::vector<Edge> common = common_inputs(gate.inputs);
      const std::size_t k = dual ? gate.inputs.size() - gate.parameter + 1 : gate.parameter;
      if (!common.empty()) return negated_if(dual, pull_out(common, k, gate.inputs));
    }
    return builder_.copy(gate, images_);
  }

  /// a and (a or x) = a, and (a or x) and (a or y) = a or (x and y), the most frequent `a` first.
  Edge factor_all(const Gate& gate) {
    std::vector<Edge> inputs;
    std::vector<Edge> clauses;
    std::map<Edge, std::vector<std::size_t>> clauses_with;
    for (const Edge input : gate.inputs) {
      if (!is_negated(input) || !can_open(input)) {
        inputs.push_back(mapped(images_, input));
        continue;
      }
      const std::vector<Edge>& terms = circuit_[input].inputs;
      if (std::any_of(terms.begin(), terms.end(), [&](Edge term) { return holds(gate.inputs, negated(term)); })) {
        continue;
      }
      for (const Edge term : terms) {
        if (uses_[node_of(term)] > 1) clauses_with[term].push_back(clauses.size());
      }
      clauses.push_back(input);
    }
    std::priority_queue<std::pair<std::size_t, Edge>> frequent;
    for (const auto& [term, places] : clauses_with) frequent.emplace(places.size(), term);
    while (!frequent.empty() && frequent.top().first > 1) {
      const auto [count, term] = frequent.top();
      frequent.pop();
      std::vector<std::size_t>& places = clauses_with[term];
      std::erase_if(places, [&](std::size_t place) { return clauses[place] == always; });
      if (places.size() < count) {
        frequent.emplace(places.size(), term);
        continue;
      }
      std::vector<Edge> sharing(places.size());
      for (std::size_t i = 0; i < places.size(); ++i) sharing[i] = std::exchange(clauses[places[i]], always);
      inputs.push_back(negated(pull_out(common_inputs(sharing), 1, sharing)));
    }
    for (const Edge clause : clauses) inputs.push_back(mapped(images_, clause));
    return builder_.all(std::move(inputs));
  }

  const Circuit& circuit_;
  std::vector<std::uint32_t> uses_;
  std::vector<Edge> images_;
  CircuitBuilder builder_;
};

/// The uses of nodes beyond their first; zero for a tree.
std::size_t count_repeats(const Circuit& circuit) {
  std::size_t inputs = 0;
  for (const Gate& gate : circuit.gates) inputs += gate.inputs.size();
  return inputs == 0 ? 0 : inputs - (circuit.gates.size() - 2);
}

}  // namespace

Circuit simplify(const Logic& logic, Signal top) {
  constexpr int most_rounds = 8;
  Circuit circuit = normalise(logic, top);
  if (count_repeats(circuit) == 0) return circuit;
  circuit = flatten(circuit);
  for (int round = 0; round < most_rounds; ++round) {
    check_interrupt();
    const std::size_t before = count_repeats(circuit);
    circuit = flatten(Factoring(circuit).run());
    circuit = flatten(group_companions(circuit));
    // Another round pays only if this one removed a hundredth of the sharing.
    if (100 * count_repeats(circuit) >= 99 * before) break;
  }
  return circuit;
}

}  // namespace rel::boolean
