#pragma once

#include <span>
#include <vector>

#include "runtime/structure/logic/circuit.hpp"
#include "runtime/structure/logic/sensitivity.hpp"

namespace rel::boolean {

/// The chance of a gate whose inputs are independent. `scratch` spares repeated calls their allocations.
Chance gate_probability(const Gate& gate, std::span<const Chance> inputs, std::vector<double>& scratch);

/// How such a gate depends on each of its inputs.
std::vector<Sensitivity> gate_sensitivities(const Gate& gate, std::span<const Chance> inputs);

}  // namespace rel::boolean
