#pragma once

#include <algorithm>
#include <vector>

#include "runtime/structure/logic/circuit.hpp"
#include "runtime/structure/logic/diagram.hpp"
#include "runtime/structure/logic/node_table.hpp"

namespace rel::boolean {

/// Builds the diagram of a circuit in one variable order, a few steps at a time so that orders can compete.
class DiagramBuilder {
public:
  DiagramBuilder(const Circuit& circuit, std::vector<std::uint32_t> variables);

  /// Works for at most `steps` more steps, each of which makes at most one node, and tells whether it has finished.
  bool advance(std::size_t steps);

  std::size_t steps_taken() const { return steps_taken_; }
  /// What counts against `Limit::diagram_nodes`: the nodes made, or their worth in steps or planned conjunctions.
  std::size_t size() const { return std::max({table_.size(), plan_.size(), steps_taken_ / 4}); }
  /// The steps taken by the end of each conjunction so far. Every order of a circuit has the same number to do.
  const std::vector<std::size_t>& milestones() const { return milestones_; }
  const std::vector<std::uint32_t>& variables() const { return variables_; }

  /// Only when `advance` has finished.
  Diagram result() const;

private:
  /// Its operands are edges into `values_`.
  struct Conjunction {
    Edge first;
    Edge second;
  };

  /// A conjunction that waits for its branches. The stack is explicit because it gets as deep as there are variables.
  struct Frame {
    Edge first;
    Edge second;
    Edge first_low;
    Edge second_low;
    std::uint32_t level;
    Edge high;
  };

  Edge plan_both(Edge first, Edge second);
  Edge plan_either(Edge first, Edge second) { return negated(plan_both(negated(first), negated(second))); }
  Edge plan_all(std::vector<Edge> inputs);
  Edge plan_at_least(std::size_t k, const std::vector<Edge>& inputs);
  /// Carries on with `current_`; gives `unset` if the steps run out first.
  Edge conjoin(std::size_t last_step);

  std::vector<std::uint32_t> variables_;
  std::vector<Conjunction> plan_;
  Edge top_ = always;
  NodeTable table_;
  /// The diagrams of the constant, of each level's variable, and of each conjunction done.
  std::vector<Edge> values_;
  std::vector<std::size_t> milestones_;
  std::vector<Frame> frames_;
  std::size_t depth_ = 0;
  Conjunction current_{};
  std::size_t steps_taken_ = 0;
};

/// Throws the Error for logic that is past `Limit::diagram_nodes`.
[[noreturn]] void refuse_diagram();

}  // namespace rel::boolean
