#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace rel {

/// The output of a node of a `Logic`, or its negation.
struct Signal {
  std::uint32_t node = 0;
  bool negated = false;

  Signal operator!() const { return {node, !negated}; }
  bool operator==(const Signal&) const = default;
};

/// A graph of gates over independent events. Inputs are always made before their gate, so it has no cycles.
class Logic {
public:
  enum class Form { constant, event, at_least, exclusive };
  struct Node {
    Form form;
    /// The number of an event, or the k of an `at_least` gate.
    std::uint32_t parameter;
    std::vector<Signal> inputs;
  };

  /// Node 0 is the constant true.
  static Signal constant(bool value) { return {0, !value}; }
  /// Events are numbered from 0 in order of creation.
  Signal event();
  /// A repeated input counts as often as it stands.
  Signal at_least(std::size_t k, std::vector<Signal> inputs);
  Signal any_of(std::vector<Signal> inputs);
  Signal all_of(std::vector<Signal> inputs);
  Signal exclusive(Signal first, Signal second);

  const std::vector<Node>& nodes() const { return nodes_; }
  std::size_t event_count() const { return event_count_; }

private:
  Signal add(Node node);

  std::vector<Node> nodes_{{Form::constant, 0, {}}};
  std::uint32_t event_count_ = 0;
};

}  // namespace rel
