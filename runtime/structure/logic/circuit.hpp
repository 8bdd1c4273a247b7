#pragma once

#include <vector>

#include "runtime/structure/logic/edge.hpp"

namespace rel::boolean {

/// An `or` is a negated `all` of negated inputs, so each rewriting rule is written once.
enum class Kind : std::uint8_t { constant, event, all, at_least, exclusive };

struct Gate {
  Kind kind = Kind::constant;
  /// The number of an event, or the k of `at_least`.
  std::uint32_t parameter = 0;
  std::vector<Edge> inputs;

  bool operator==(const Gate&) const = default;
};

/// Logic in normal form: inputs come before their gate, none is constant, and no two gates are alike.
struct Circuit {
  std::vector<Gate> gates{Gate{}};
  Edge top = always;

  const Gate& operator[](Edge edge) const { return gates[node_of(edge)]; }
  /// How many inputs each gate feeds; the top counts as one.
  std::vector<std::uint32_t> count_uses() const;
};

class CircuitBuilder {
public:
  Edge event(std::uint32_t number);
  Edge all(std::vector<Edge> inputs);
  Edge at_least(std::size_t k, std::vector<Edge> inputs);
  Edge exclusive(Edge first, Edge second);
  /// Adds `gate` with its inputs replaced by their images.
  Edge copy(const Gate& gate, std::span<const Edge> images);

  /// Keeps only the gates that `top` depends on.
  Circuit finish(Edge top) &&;

private:
  Edge intern(Gate gate);
  std::uint32_t& slot_for(const Gate& gate);

  std::vector<Gate> gates_{Gate{}};
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(64);
  std::size_t interned_ = 0;
};

std::vector<Edge> mapped(std::span<const Edge> images, std::vector<Edge> edges);
std::vector<Edge> negated(std::vector<Edge> edges);

}  // namespace rel::boolean
