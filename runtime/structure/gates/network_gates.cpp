#include <algorithm>
#include <array>
#include <map>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/structure/layout.hpp"

namespace rel {
namespace {

/// For each open node, the group of nodes that it is joined to so far. Group 0 holds the start and group 1 the end.
using Groups = std::vector<std::uint32_t>;

/// The outcome of deciding one edge: a state of the next level, or the end of the matter.
constexpr std::uint32_t parted = std::numeric_limits<std::uint32_t>::max();
constexpr std::uint32_t joined = parted - 1;

/// Decides the edges one at a time. Only the grouping of the nodes that still have edges to come matters for the
/// rest, so histories with the same grouping share their gates.
class Frontier {
public:
  Frontier(const Network& network, const std::vector<std::uint32_t>& order)
      : network_(network), edges_left_(network.nodes.size()) {
    for (const std::uint32_t edge : order) {
      ++edges_left_[network.edges[edge].first];
      ++edges_left_[network.edges[edge].second];
    }
    open_ = {network.from, network.to};
    states_ = {{0, 1}};
  }

  /// For each present state, what follows if the edge is down and if it is up.
  std::vector<std::array<std::uint32_t, 2>> decide(std::uint32_t edge) {
    const std::size_t first = open_place(network_.edges[edge].first);
    const std::size_t second = open_place(network_.edges[edge].second);
    std::map<Groups, std::uint32_t> next;
    std::vector<std::array<std::uint32_t, 2>> outcomes;
    for (Groups& groups : states_) {
      while (groups.size() < open_.size()) groups.push_back(static_cast<std::uint32_t>(groups.size() + 2));
      const std::uint32_t if_down = settle(groups, next);
      const auto [kept, merged] = std::minmax({groups[first], groups[second]});
      std::replace(groups.begin(), groups.end(), merged, kept);
      outcomes.push_back({if_down, kept == 0 && merged == 1 ? joined : settle(groups, next)});
    }
    std::erase_if(open_, [&](std::uint32_t node) { return edges_left_[node] == 0; });
    states_.assign(next.size(), {});
    for (auto& [groups, number] : next) states_[number] = groups;
    return outcomes;
  }

private:
  std::size_t open_place(std::uint32_t node) {
    --edges_left_[node];
    const auto place = static_cast<std::size_t>(std::find(open_.begin(), open_.end(), node) - open_.begin());
    if (place == open_.size()) open_.push_back(node);
    return place;
  }

  /// Drops the nodes that are done with, and numbers the groups in order of appearance.
  std::uint32_t settle(const Groups& groups, std::map<Groups, std::uint32_t>& next) const {
    Groups kept;
    std::vector<std::uint32_t> seen = {0, 1};
    for (std::size_t place = 0; place < open_.size(); ++place) {
      if (edges_left_[open_[place]] == 0) continue;
      kept.push_back(static_cast<std::uint32_t>(std::find(seen.begin(), seen.end(), groups[place]) - seen.begin()));
      if (kept.back() == seen.size()) seen.push_back(groups[place]);
    }
    if (std::find(kept.begin(), kept.end(), 0) == kept.end() || std::find(kept.begin(), kept.end(), 1) == kept.end())
      return parted;
    return next.try_emplace(std::move(kept), static_cast<std::uint32_t>(next.size())).first->second;
  }

  const Network& network_;
  std::vector<std::uint32_t> edges_left_;
  std::vector<std::uint32_t> open_;
  std::vector<Groups> states_;
};

}  // namespace

std::vector<std::uint32_t> edge_order(const Network& network) {
  std::vector<std::vector<std::uint32_t>> edges_at(network.nodes.size());
  for (std::uint32_t edge = 0; edge < network.edges.size(); ++edge) {
    edges_at[network.edges[edge].first].push_back(edge);
    edges_at[network.edges[edge].second].push_back(edge);
  }
  const auto other_end = [&](std::uint32_t edge, std::uint32_t node) {
    return network.edges[edge].first + network.edges[edge].second - node;
  };
  std::vector<bool> taken(network.edges.size());
  std::vector<bool> seen(network.nodes.size());
  std::vector<std::uint32_t> order;
  std::vector<std::uint32_t> queue = {network.from};
  seen[network.from] = true;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (std::uint32_t edge : edges_at[queue[next]]) {
      // A run of nodes with two edges each is followed to its end at once, or many side by side would all stay open.
      for (std::uint32_t node = queue[next]; !taken[edge];) {
        taken[edge] = true;
        order.push_back(edge);
        node = other_end(edge, node);
        if (seen[node]) break;
        seen[node] = true;
        queue.push_back(node);
        if (edges_at[node].size() == 2) edge = edges_at[node][0] + edges_at[node][1] - edge;
      }
    }
  }
  return order;
}

void add_network_gates(const Network& network, const std::vector<std::uint32_t>& edge_gates,
                       std::vector<Layout::Gate>& gates) {
  const std::vector<std::uint32_t> order = edge_order(network);
  Frontier frontier(network, order);
  std::vector<std::vector<std::array<std::uint32_t, 2>>> levels;
  auto size = static_cast<double>(gates.size());
  for (const std::uint32_t edge : order) {
    check_interrupt();
    size += 2 * static_cast<double>(levels.emplace_back(frontier.decide(edge)).size());
    check_limit(Limit::items, size, "this network is too widely meshed to solve",
                "split it at nodes that every path passes, and put the pieces in series");
  }
  const auto add = [&](std::uint32_t needed, std::vector<std::uint32_t> inputs) {
    gates.push_back({Node::Form::at_least, needed, std::move(inputs)});
    return static_cast<std::uint32_t>(gates.size() - 1);
  };
  // A working edge never parts the ends, so "joined without it, or with it" needs no negation.
  std::vector<std::uint32_t> below;
  for (std::size_t level = levels.size(); level-- > 0;) {
    const std::uint32_t edge = edge_gates[order[level]];
    std::vector<std::uint32_t> here;
    const auto gate_of = [&](std::uint32_t outcome) { return outcome >= joined ? outcome : below[outcome]; };
    for (const auto& outcomes : levels[level]) {
      const std::uint32_t without = gate_of(outcomes[0]);
      const std::uint32_t with = gate_of(outcomes[1]);
      const std::uint32_t through = with == without || with == parted ? parted
                                    : with == joined                  ? edge
                                                                      : add(2, {edge, with});
      here.push_back(through == parted ? without : without == parted ? through : add(1, {through, without}));
    }
    below = std::move(here);
  }
  below.empty() || below.front() == parted ? add(1, {}) : add(1, {below.front()});
}

}  // namespace rel
