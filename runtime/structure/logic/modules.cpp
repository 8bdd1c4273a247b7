#include "runtime/structure/logic/modules.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace rel::boolean {
namespace {

struct Period {
  std::uint32_t first = unset;
  std::uint32_t last = 0;

  void cover(Period other) { *this = {std::min(first, other.first), std::max(last, other.last)}; }
  bool surrounds(Period other) const { return first < other.first && other.last < last; }
};

/// Dutuit and Rauzy's test: in a depth-first walk, everything under a module is met only while the walk is inside it.
struct Visits {
  std::vector<Period> inside;
  /// Every meeting with the node or with anything under it.
  std::vector<Period> met;
  std::vector<bool> is_module;

  explicit Visits(const Circuit& circuit)
      : inside(circuit.gates.size()), met(circuit.gates.size()), is_module(circuit.gates.size()) {
    std::uint32_t clock = 0;
    std::vector<std::pair<std::uint32_t, std::size_t>> path{{node_of(circuit.top), 0}};
    inside[node_of(circuit.top)].first = clock;
    while (!path.empty()) {
      const std::uint32_t node = path.back().first;
      const std::vector<Edge>& inputs = circuit.gates[node].inputs;
      ++clock;
      if (path.back().second == inputs.size()) {
        inside[node].last = clock;
        met[node] = inside[node];
        path.pop_back();
      } else if (const std::uint32_t input = node_of(inputs[path.back().second++]); inside[input].first == unset) {
        inside[input].first = clock;
        path.emplace_back(input, 0);
      } else {
        met[input].last = clock;
      }
    }
    for (std::size_t node = 1; node < circuit.gates.size(); ++node) {
      Period under;
      for (const Edge input : circuit.gates[node].inputs) under.cover(met[node_of(input)]);
      is_module[node] = inside[node].surrounds(under);
      met[node].cover(under);
    }
  }
};

}  // namespace

ModularCircuit find_modules(const Circuit& circuit) {
  Visits visits(circuit);
  const std::vector<std::uint32_t> uses = circuit.count_uses();
  if (std::all_of(uses.begin(), uses.end(), [](std::uint32_t count) { return count <= 1; })) {
    return {circuit, std::move(visits.is_module)};
  }
  const auto met = [&](Edge edge) { return visits.met[node_of(edge)]; };
  CircuitBuilder builder;
  std::vector<Edge> images(circuit.gates.size(), always);
  for (std::size_t node = 1; node < circuit.gates.size(); ++node) {
    const Gate& gate = circuit.gates[node];
    if (gate.kind != Kind::all) {
      images[node] = builder.copy(gate, images);
      continue;
    }
    std::vector<Edge> independent;
    std::vector<Edge> others;
    for (const Edge input : gate.inputs) {
      if (visits.is_module[node_of(input)] && uses[node_of(input)] == 1) {
        independent.push_back(input);
      } else {
        others.push_back(input);
      }
    }
    independent = mapped(images, std::move(independent));
    std::sort(others.begin(), others.end(),
              [&](Edge a, Edge b) { return std::pair(met(a).first, a) < std::pair(met(b).first, b); });
    std::vector<Edge> entangled;
    for (auto next = others.begin(); next != others.end();) {
      std::vector<Edge> cluster;
      Period period;
      do {
        period.cover(met(*next));
        cluster.push_back(mapped(images, *next++));
      } while (next != others.end() && met(*next).first < period.last);
      if (visits.inside[node].surrounds(period)) {
        independent.push_back(builder.all(std::move(cluster)));
      } else {
        entangled.insert(entangled.end(), cluster.begin(), cluster.end());
      }
    }
    entangled.push_back(builder.all(std::move(independent)));
    images[node] = builder.all(std::move(entangled));
  }
  ModularCircuit result{std::move(builder).finish(mapped(images, circuit.top)), {}};
  result.is_module = Visits(result.circuit).is_module;
  return result;
}

Fragment cut_out(const ModularCircuit& whole, std::uint32_t module, std::span<const std::uint32_t> ages) {
  Fragment fragment;
  std::vector<std::uint32_t> gates{module};
  std::unordered_map<std::uint32_t, Edge> images;
  for (std::size_t next = 0; next < gates.size(); ++next) {
    for (const Edge input : whole.circuit.gates[gates[next]].inputs) {
      if (!images.emplace(node_of(input), always).second) continue;
      if (whole.is_module[node_of(input)]) {
        fragment.variables.push_back(node_of(input));
      } else {
        gates.push_back(node_of(input));
      }
    }
  }
  std::vector<std::uint32_t> nodes = gates;
  nodes.insert(nodes.end(), fragment.variables.begin(), fragment.variables.end());
  std::sort(nodes.begin(), nodes.end());
  std::sort(fragment.variables.begin(), fragment.variables.end(),
            [&](std::uint32_t a, std::uint32_t b) { return ages[a] < ages[b]; });
  std::vector<Gate>& made = fragment.circuit.gates;
  for (const std::uint32_t node : nodes) {
    images[node] = edge_to(made.size());
    made.push_back(node == module || !whole.is_module[node] ? whole.circuit.gates[node] : Gate{Kind::event, 0, {}});
    for (Edge& input : made.back().inputs) input = negated_if(is_negated(input), images[node_of(input)]);
  }
  for (std::uint32_t variable = 0; variable < fragment.variables.size(); ++variable) {
    made[node_of(images[fragment.variables[variable]])].parameter = variable;
  }
  fragment.circuit.top = images[module];
  return fragment;
}

}  // namespace rel::boolean
