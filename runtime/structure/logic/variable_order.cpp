#include "runtime/structure/logic/variable_order.hpp"

#include <algorithm>
#include <utility>

namespace rel::boolean {
namespace {

using Nodes = std::vector<std::uint32_t>;

Nodes list_events(const Circuit& circuit) {
  Nodes events;
  for (std::uint32_t node = 1; node < circuit.gates.size(); ++node) {
    if (circuit.gates[node].kind == Kind::event) events.push_back(node);
  }
  return events;
}

/// The events under each node, counted once for each path to them.
std::vector<double> count_leaves(const Circuit& circuit) {
  std::vector<double> leaves(circuit.gates.size());
  for (std::size_t node = 1; node < leaves.size(); ++node) {
    if (circuit.gates[node].kind == Kind::event) leaves[node] = 1;
    for (const Edge input : circuit.gates[node].inputs) leaves[node] += leaves[node_of(input)];
  }
  return leaves;
}

/// The nodes in the order in which a depth-first walk leaves them, when it takes inputs of low `key` first.
Nodes walk(const Circuit& circuit, const std::vector<double>& key) {
  Nodes finished;
  std::vector<bool> entered(circuit.gates.size());
  std::vector<std::pair<std::uint32_t, bool>> pending{{node_of(circuit.top), false}};
  Nodes inputs;
  while (!pending.empty()) {
    const auto [node, leaving] = pending.back();
    pending.pop_back();
    if (leaving) finished.push_back(node);
    if (entered[node]) continue;
    entered[node] = true;
    pending.emplace_back(node, true);
    inputs.clear();
    for (const Edge input : circuit.gates[node].inputs) inputs.push_back(node_of(input));
    std::sort(inputs.begin(), inputs.end(),
              [&](std::uint32_t a, std::uint32_t b) { return std::pair(key[a], a) > std::pair(key[b], b); });
    for (const std::uint32_t input : inputs) pending.emplace_back(input, false);
  }
  return finished;
}

/// Aloul, Markov and Sakallah's FORCE: each node moves to the mean centre of the gates that it belongs to.
Nodes draw_together(const Circuit& circuit, Nodes nodes) {
  constexpr int rounds = 20;
  std::vector<double> place(circuit.gates.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t rank = 0; rank < nodes.size(); ++rank) place[nodes[rank]] = static_cast<double>(rank);
    std::vector<double> pull(place.size());
    std::vector<double> ties(place.size());
    for (const std::uint32_t node : nodes) {
      const std::vector<Edge>& inputs = circuit.gates[node].inputs;
      if (inputs.empty()) continue;
      double centre = place[node];
      for (const Edge input : inputs) centre += place[node_of(input)];
      centre /= static_cast<double>(inputs.size() + 1);
      const auto tie = [&](std::uint32_t member) {
        pull[member] += centre;
        ties[member] += 1;
      };
      tie(node);
      for (const Edge input : inputs) tie(node_of(input));
    }
    for (const std::uint32_t node : nodes) pull[node] /= ties[node];
    std::stable_sort(nodes.begin(), nodes.end(), [&](std::uint32_t a, std::uint32_t b) { return pull[a] < pull[b]; });
  }
  return nodes;
}

/// Each gate divides its share of the top equally among its inputs.
std::vector<double> share_out(const Circuit& circuit, const std::vector<bool>& placed) {
  std::vector<double> share(circuit.gates.size());
  share[node_of(circuit.top)] = 1;
  for (std::size_t node = share.size(); node-- > 1;) {
    const std::vector<Edge>& inputs = circuit.gates[node].inputs;
    const auto open = std::count_if(inputs.begin(), inputs.end(), [&](Edge input) { return !placed[node_of(input)]; });
    for (const Edge input : inputs) {
      if (!placed[node_of(input)]) share[node_of(input)] += share[node] / static_cast<double>(open);
    }
  }
  return share;
}

/// Minato's dynamic weights: the event with the largest share comes next, and the shares are then divided anew.
Nodes by_influence(const Circuit& circuit) {
  Nodes open = list_events(circuit);
  // Large circuits place several events a round, which keeps the work near linear.
  constexpr std::size_t affordable_visits = 4'000'000;
  const std::size_t rounds = std::max<std::size_t>(affordable_visits / circuit.gates.size(), 1);
  const std::size_t batch = open.size() / rounds + 1;
  Nodes order;
  std::vector<bool> placed(circuit.gates.size());
  while (!open.empty()) {
    const std::vector<double> share = share_out(circuit, placed);
    const auto end = open.begin() + static_cast<std::ptrdiff_t>(std::min(batch, open.size()));
    std::partial_sort(open.begin(), end, open.end(), [&](std::uint32_t a, std::uint32_t b) {
      return std::pair(-share[a], a) < std::pair(-share[b], b);
    });
    for (auto event = open.begin(); event != end; ++event) placed[*event] = true;
    order.insert(order.end(), open.begin(), end);
    open.erase(open.begin(), end);
    for (std::size_t node = 1; node < placed.size(); ++node) {
      const std::vector<Edge>& inputs = circuit.gates[node].inputs;
      if (inputs.empty()) continue;
      placed[node] = std::all_of(inputs.begin(), inputs.end(), [&](Edge input) { return placed[node_of(input)]; });
    }
  }
  return order;
}

std::vector<double> reversed(std::vector<double> key) {
  for (double& value : key) value = -value;
  return key;
}

std::vector<double> mean_event_share(const Circuit& circuit) {
  std::vector<double> share = share_out(circuit, std::vector<bool>(circuit.gates.size()));
  for (std::size_t node = 1; node < share.size(); ++node) {
    const std::vector<Edge>& inputs = circuit.gates[node].inputs;
    if (inputs.empty()) continue;
    share[node] = 0;
    for (const Edge input : inputs) share[node] += share[node_of(input)] / static_cast<double>(inputs.size());
  }
  return share;
}

/// The number of uses, with ties going to the larger node.
std::vector<double> sharing(const Circuit& circuit) {
  const std::vector<std::uint32_t> uses = circuit.count_uses();
  std::vector<double> key = count_leaves(circuit);
  for (std::size_t node = 0; node < key.size(); ++node) key[node] = uses[node] - 1 / (2 + key[node]);
  return key;
}

Nodes order_nodes(const Circuit& circuit, Ordering ordering) {
  switch (ordering) {
    case Ordering::weightiest_branch:
      return walk(circuit, reversed(mean_event_share(circuit)));
    case Ordering::weightiest_event:
      return by_influence(circuit);
    case Ordering::most_shared_branch:
      return walk(circuit, reversed(sharing(circuit)));
    case Ordering::smallest_branch:
      return walk(circuit, count_leaves(circuit));
    case Ordering::drawn_together:
      return draw_together(circuit, walk(circuit, reversed(count_leaves(circuit))));
    case Ordering::as_created:
      break;
  }
  Nodes events = list_events(circuit);
  std::sort(events.begin(), events.end(),
            [&](std::uint32_t a, std::uint32_t b) { return circuit.gates[a].parameter < circuit.gates[b].parameter; });
  return events;
}

}  // namespace

std::vector<std::uint32_t> order_variables(const Circuit& circuit, Ordering ordering) {
  std::vector<std::uint32_t> variables;
  for (const std::uint32_t node : order_nodes(circuit, ordering)) {
    if (circuit.gates[node].kind == Kind::event) variables.push_back(circuit.gates[node].parameter);
  }
  return variables;
}

}  // namespace rel::boolean
