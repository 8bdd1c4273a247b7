#pragma once

#include <utility>

#include "runtime/laws/law.hpp"

namespace rel {

/// The law whose hazard is `factor` times that of `law`: the first failure among that many like items.
Law with_hazard_times(const Law& law, double factor);

/// The first failure among independent lives, each with a number of like items.
Law first_of(std::vector<std::pair<Law, double>> lives);

/// The values of a fixed or discrete law with their chances, in order; nothing for any other law.
std::vector<std::pair<double, double>> atoms_of(const LifeLaw& law);

/// The sum of two fixed or discrete laws.
Law add_discrete(const LifeLaw& first, const LifeLaw& second);

}  // namespace rel
