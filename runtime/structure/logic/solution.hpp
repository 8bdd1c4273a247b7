#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "runtime/structure/logic/circuit.hpp"
#include "runtime/structure/logic/diagram.hpp"
#include "runtime/structure/logic/logic.hpp"

namespace rel::boolean {

/// A function of independent inputs, which are earlier modules.
struct Module {
  Gate gate;
  /// If set, this is the function, and the gate only lists the inputs by level.
  std::unique_ptr<const Diagram> diagram;
};

/// Logic as a tree of modules. Module 0 is the constant.
struct Solution {
  std::vector<Module> modules;
  Edge top = always;
};

Solution solve(const Logic& logic, Signal top);

/// The chance of every module.
std::vector<Chance> evaluate(const Solution& solution, std::span<const Chance> events);

/// Fills `inputs` with the chances of the module's inputs.
void gather_inputs(const Module& module, std::span<const Chance> modules, std::vector<Chance>& inputs);

/// Rounding can take the larger side past 1; the smaller side knows better, unless it has underflowed.
constexpr Chance reconciled(Chance chance) {
  const double smaller = chance.yes < chance.no ? chance.yes : chance.no;
  const Chance rare = Chance::of(smaller < std::numeric_limits<double>::min() ? 0 : smaller);
  return chance.yes < chance.no ? rare : rare.opposite();
}

}  // namespace rel::boolean
