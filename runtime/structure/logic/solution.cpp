#include "runtime/structure/logic/solution.hpp"

#include <algorithm>
#include <utility>

#include "runtime/core/limits.hpp"
#include "runtime/structure/logic/closed_form.hpp"
#include "runtime/structure/logic/modules.hpp"
#include "runtime/structure/logic/order_race.hpp"
#include "runtime/structure/logic/simplify.hpp"

namespace rel::boolean {
namespace {

/// The earliest event under each node.
std::vector<std::uint32_t> first_events(const Circuit& circuit) {
  std::vector<std::uint32_t> first(circuit.gates.size(), unset);
  for (std::size_t node = 1; node < first.size(); ++node) {
    const Gate& gate = circuit.gates[node];
    if (gate.kind == Kind::event) first[node] = gate.parameter;
    for (const Edge input : gate.inputs) first[node] = std::min(first[node], first[node_of(input)]);
  }
  return first;
}

}  // namespace

Solution solve(const Logic& logic, Signal top) {
  const ModularCircuit whole = find_modules(simplify(logic, top));
  const std::vector<Gate>& gates = whole.circuit.gates;
  const std::vector<std::uint32_t> uses = whole.circuit.count_uses();
  const std::vector<std::uint32_t> ages = first_events(whole.circuit);
  const auto independent = [&](Edge input) { return whole.is_module[node_of(input)] && uses[node_of(input)] == 1; };
  std::size_t nodes_left = limit(Limit::diagram_nodes);
  std::vector<Edge> images(gates.size(), always);
  Solution solution;
  solution.modules.emplace_back();
  for (std::uint32_t node = 1; node < gates.size(); ++node) {
    if (!whole.is_module[node]) continue;
    Module module{gates[node], nullptr};
    std::vector<Edge>& inputs = module.gate.inputs;
    if (!std::all_of(inputs.begin(), inputs.end(), independent)) {
      const Fragment fragment = cut_out(whole, node, ages);
      module.diagram = std::make_unique<const Diagram>(race_orders(fragment.circuit, nodes_left));
      nodes_left -= module.diagram->nodes.size();
      inputs.clear();
      for (const std::uint32_t variable : module.diagram->variables) {
        inputs.push_back(edge_to(fragment.variables[variable]));
      }
    }
    inputs = mapped(images, std::move(inputs));
    images[node] = edge_to(solution.modules.size());
    solution.modules.push_back(std::move(module));
  }
  solution.top = mapped(images, whole.circuit.top);
  return solution;
}

void gather_inputs(const Module& module, std::span<const Chance> modules, std::vector<Chance>& inputs) {
  inputs.resize(module.gate.inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = chance_of(modules, module.gate.inputs[i]);
}

std::vector<Chance> evaluate(const Solution& solution, std::span<const Chance> events) {
  std::vector<Chance> chances(solution.modules.size(), Chance{1, 0});
  std::vector<Chance> inputs;
  std::vector<Chance> node_scratch;
  std::vector<double> count_scratch;
  for (std::size_t index = 1; index < chances.size(); ++index) {
    const Module& module = solution.modules[index];
    if (module.gate.kind == Kind::event) {
      chances[index] = events[module.gate.parameter];
      continue;
    }
    gather_inputs(module, chances, inputs);
    chances[index] = reconciled(module.diagram ? module.diagram->probability(inputs, node_scratch)
                                               : gate_probability(module.gate, inputs, count_scratch));
  }
  return chances;
}

}  // namespace rel::boolean
