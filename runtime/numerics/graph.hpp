#pragma once

#include <cstdint>
#include <vector>

namespace rel {

/// For each vertex, those that it points to.
using Graph = std::vector<std::vector<std::uint32_t>>;

/// The groups of vertices that can all reach each other. Each group comes after those that it points to.
std::vector<std::vector<std::uint32_t>> strong_components(const Graph& graph);

/// Which vertices can be reached from any of `starts`.
std::vector<bool> reachable(const Graph& graph, std::vector<std::uint32_t> starts);

}  // namespace rel
