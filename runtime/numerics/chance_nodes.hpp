#pragma once

#include <span>

#include "runtime/numerics/chance.hpp"

namespace rel {

struct ChanceNode {
  Chance at;
  double weight = 0;
};

/// The tanh-sinh rule on 0..1 (Takahasi and Mori, 1974), which copes with a logarithm at either end.
std::span<const ChanceNode> chance_nodes();

}  // namespace rel
