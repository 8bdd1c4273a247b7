#include "runtime/numerics/chance_nodes.hpp"

#include <array>
#include <numbers>

#include "runtime/numerics/special.hpp"

namespace rel {

std::span<const ChanceNode> chance_nodes() {
  static const std::array<ChanceNode, 13> all = [] {
    constexpr double spacing = 0.4;
    std::array<ChanceNode, 13> nodes;
    double total = 0;
    for (std::size_t index = 0; index < nodes.size(); ++index) {
      const double t = spacing * (static_cast<double>(index) - 6);
      const double odds = std::exp(std::numbers::pi * std::sinh(t));
      nodes[index] = {{odds / (1 + odds), 1 / (1 + odds)}, std::cosh(t) * odds / square(1 + odds)};
      total += nodes[index].weight;
    }
    for (ChanceNode& node : nodes) node.weight /= total;
    return nodes;
  }();
  return all;
}

}  // namespace rel
