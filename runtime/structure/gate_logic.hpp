#pragma once

#include "runtime/structure/layout.hpp"
#include "runtime/structure/logic/logic.hpp"

namespace rel {

/// Adds the failure of a gate other than an item or a standby group. `fails` holds that of every earlier gate.
inline Signal failure_of_gate(const Layout::Gate& gate, const std::vector<Signal>& fails, Logic& logic) {
  std::vector<Signal> inputs;
  inputs.reserve(gate.inputs.size());
  for (const std::uint32_t input : gate.inputs) inputs.push_back(fails[input]);
  if (gate.form == Node::Form::inverse) return !inputs.front();
  if (gate.form == Node::Form::alike) return logic.exclusive(inputs[0], inputs[1]);
  if (gate.needed > inputs.size()) return Logic::constant(true);
  const std::size_t failures = inputs.size() - gate.needed + 1;
  return logic.at_least(failures, std::move(inputs));
}

}  // namespace rel
