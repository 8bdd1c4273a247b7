#pragma once

#include "runtime/core/invariant.hpp"
#include "runtime/structure/structure.hpp"

namespace rel {

/// What a kind of gate is like. One without memory is a function of how many inputs work, and every solver serves it
/// through `gate_works` and `failure_of_gate`. One with memory has a state of its own, and a solver must know it by
/// name.
struct GateTraits {
  std::string_view name;
  bool has_memory = false;
  /// No repair can bring it down.
  bool is_monotone = true;
};

constexpr GateTraits traits_of(Node::Form form) {
  switch (form) {
    case Node::Form::item:
      return {"item"};
    case Node::Form::at_least:
      return {"k_of_n"};
    case Node::Form::network:
      return {"network"};
    case Node::Form::standby:
      return {.name = "standby", .has_memory = true};
    case Node::Form::inverse:
      return {.name = "not", .is_monotone = false};
    case Node::Form::alike:
      return {.name = "xor", .is_monotone = false};
  }
  broken_invariant("a gate of no kind");
}

/// For a gate without memory in a `Layout`.
inline bool gate_works(Node::Form form, std::uint32_t needed, std::uint32_t working) {
  switch (form) {
    case Node::Form::at_least:
      return working >= needed;
    case Node::Form::inverse:
      return working == 0;
    case Node::Form::alike:
      return working != 1;
    case Node::Form::item:
    case Node::Form::standby:
    case Node::Form::network:
      break;
  }
  broken_invariant("this gate is no function of its inputs");
}

}  // namespace rel
