#include "runtime/numerics/graph.hpp"

#include <algorithm>
#include <limits>

namespace rel {

// Tarjan's algorithm, with its own stack so that a long chain cannot overflow the machine's.
std::vector<std::vector<std::uint32_t>> strong_components(const Graph& graph) {
  constexpr std::uint32_t finished = std::numeric_limits<std::uint32_t>::max();
  struct Visit {
    std::uint32_t vertex;
    std::uint32_t number;
    std::size_t next_edge;
  };
  std::vector<std::vector<std::uint32_t>> components;
  std::vector<std::uint32_t> lowest(graph.size());
  std::vector<std::uint32_t> waiting;
  std::vector<Visit> path;
  std::uint32_t count = 0;
  const auto enter = [&](std::uint32_t vertex) {
    path.push_back({vertex, lowest[vertex] = ++count, 0});
    waiting.push_back(vertex);
  };
  for (std::uint32_t root = 0; root < graph.size(); ++root) {
    if (lowest[root] == 0) enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.next_edge < graph[visit.vertex].size()) {
        const std::uint32_t next = graph[visit.vertex][visit.next_edge];
        if (lowest[next] == 0) {
          enter(next);
        } else {
          lowest[visit.vertex] = std::min(lowest[visit.vertex], lowest[next]);
          ++visit.next_edge;
        }
        continue;
      }
      if (lowest[visit.vertex] == visit.number) {
        const auto first = std::find(waiting.rbegin(), waiting.rend(), visit.vertex).base() - 1;
        for (const std::uint32_t member : components.emplace_back(first, waiting.end())) lowest[member] = finished;
        waiting.erase(first, waiting.end());
      }
      path.pop_back();
    }
  }
  return components;
}

std::vector<bool> reachable(const Graph& graph, std::vector<std::uint32_t> starts) {
  std::vector<bool> reached(graph.size());
  for (const std::uint32_t start : starts) reached[start] = true;
  while (!starts.empty()) {
    const std::uint32_t vertex = starts.back();
    starts.pop_back();
    for (const std::uint32_t next : graph[vertex]) {
      if (!reached[next]) starts.push_back(next);
      reached[next] = true;
    }
  }
  return reached;
}

}  // namespace rel
