#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/numerics/chance.hpp"

namespace rel::boolean {

/// Twice the index of a node, plus one if it is negated. Node 0 is the constant true in every kind of graph.
using Edge = std::uint32_t;

inline constexpr Edge always = 0;
inline constexpr Edge never = 1;
inline constexpr std::uint32_t unset = UINT32_MAX;

constexpr Edge edge_to(std::size_t node) { return static_cast<Edge>(2 * node); }
constexpr std::uint32_t node_of(Edge edge) { return edge >> 1; }
constexpr bool is_negated(Edge edge) { return (edge & 1) != 0; }
constexpr Edge negated(Edge edge) { return edge ^ 1; }
constexpr Edge negated_if(bool condition, Edge edge) { return edge ^ static_cast<Edge>(condition); }

/// What `edge` becomes when each node is replaced by its image.
inline Edge mapped(std::span<const Edge> images, Edge edge) { return images[node_of(edge)] ^ (edge & 1); }

inline Chance chance_of(std::span<const Chance> nodes, Edge edge) {
  const Chance& node = nodes[node_of(edge)];
  return is_negated(edge) ? node.opposite() : node;
}

}  // namespace rel::boolean
