#pragma once

#include <vector>

#include "runtime/structure/logic/solution.hpp"

namespace rel::boolean {

double count_cut_sets(const Solution& solution);
std::vector<std::vector<std::uint32_t>> list_cut_sets(const Solution& solution, std::size_t max_order);

}  // namespace rel::boolean
