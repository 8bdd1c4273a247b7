#pragma once

#include "runtime/structure/layout.hpp"
#include "runtime/structure/logic/logic.hpp"

namespace rel {

/// Adds the failure of a gate without memory. `fails` holds that of every earlier gate.
inline Signal failure_of_gate(const Layout::Gate& gate, const std::vector<Signal>& fails, Logic& logic) {
  std::vector<Signal> inputs;
  inputs.reserve(gate.inputs.size());
  for (const std::uint32_t input : gate.inputs) inputs.push_back(fails[input]);
  switch (gate.form) {
    case Node::Form::inverse:
      return !inputs.front();
    case Node::Form::alike:
      return logic.exclusive(inputs[0], inputs[1]);
    case Node::Form::at_least:
      if (gate.needed > inputs.size()) return Logic::constant(true);
      return logic.at_least(gate.inputs.size() - gate.needed + 1, std::move(inputs));
    case Node::Form::item:
    case Node::Form::standby:
    case Node::Form::network:
      break;
  }
  broken_invariant("this gate is no function of its inputs");
}

}  // namespace rel
