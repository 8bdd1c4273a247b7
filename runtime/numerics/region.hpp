#pragma once

#include <optional>

#include "runtime/numerics/vector.hpp"

namespace rel {

/// The box of parameters that a search may visit. A side without an edge is infinite.
struct Region {
  Vector least;
  Vector most;

  bool contains(const Vector& at) const;
  /// The first coordinate that lies on an edge.
  std::optional<std::size_t> edge_at(const Vector& at) const;
  bool on_edge(const Vector& at) const { return edge_at(at).has_value(); }
  /// The first coordinate that lies on an edge which `step` would cross.
  std::optional<std::size_t> edge_against(const Vector& at, const Vector& step) const;
  Vector clamp(Vector at) const;
  /// Takes a step `times` over, and lands exactly on an edge if it ends within rounding of it.
  Vector move(Vector from, const Vector& step, double times) const;
  /// How many times `step` can be taken from `from` before an edge.
  double room(const Vector& from, const Vector& step) const;
};

}  // namespace rel
