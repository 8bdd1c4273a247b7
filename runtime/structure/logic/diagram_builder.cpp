#include "runtime/structure/logic/diagram_builder.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "runtime/core/limits.hpp"

namespace rel::boolean {

void refuse_diagram() {
  refuse(Limit::diagram_nodes, "too much is shared between the branches of this structure to solve it exactly",
         "solve its subsystems separately, or merge events that always appear together");
}

DiagramBuilder::DiagramBuilder(const Circuit& circuit, std::vector<std::uint32_t> variables)
    : variables_(std::move(variables)), values_{always}, frames_(variables_.size() + 1) {
  std::vector<std::uint32_t> level_of(variables_.size());
  for (std::uint32_t level = 0; level < variables_.size(); ++level) {
    level_of[variables_[level]] = level;
    values_.push_back(table_.find_or_add(level, always, never));
  }
  std::vector<Edge> images(circuit.gates.size(), always);
  // The first and last level under each gate.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> spans(circuit.gates.size(), {unset, 0});
  for (std::size_t node = 1; node < circuit.gates.size(); ++node) {
    const Gate& gate = circuit.gates[node];
    if (gate.kind == Kind::event) {
      const std::uint32_t level = level_of[gate.parameter];
      images[node] = edge_to(level + 1);
      spans[node] = {level, level};
      continue;
    }
    std::vector<Edge> inputs = gate.inputs;
    for (const Edge input : inputs) {
      const auto [first, last] = spans[node_of(input)];
      spans[node] = {std::min(spans[node].first, first), std::max(spans[node].second, last)};
    }
    // An operand that lies above all that is built so far is joined without copying any of it. A vote copies k
    // diagrams at once, so it goes by the last level, which a few shared variables near the root do not disturb.
    const auto depth = [&](Edge input) {
      const auto [first, last] = spans[node_of(input)];
      return gate.kind == Kind::at_least ? std::tuple(last, first, input) : std::tuple(first, last, input);
    };
    std::sort(inputs.begin(), inputs.end(), [&](Edge a, Edge b) { return depth(a) > depth(b); });
    inputs = mapped(images, std::move(inputs));
    if (gate.kind == Kind::all) {
      images[node] = plan_all(std::move(inputs));
    } else if (gate.kind == Kind::at_least) {
      images[node] = plan_at_least(gate.parameter, inputs);
    } else {
      const Edge only_first = plan_both(inputs[0], negated(inputs[1]));
      images[node] = plan_either(only_first, plan_both(negated(inputs[0]), inputs[1]));
    }
  }
  top_ = mapped(images, circuit.top);
}

Edge DiagramBuilder::plan_both(Edge first, Edge second) {
  plan_.push_back({first, second});
  return edge_to(variables_.size() + plan_.size());
}

Edge DiagramBuilder::plan_all(std::vector<Edge> inputs) {
  // Joining a long list in pairs keeps the work near linear even when its members overlap.
  constexpr std::size_t longest_run = 8;
  while (inputs.size() > longest_run) {
    std::vector<Edge> pairs;
    for (std::size_t i = 0; i < inputs.size(); i += 2) {
      pairs.push_back(i + 1 < inputs.size() ? plan_both(inputs[i], inputs[i + 1]) : inputs[i]);
    }
    inputs = std::move(pairs);
  }
  Edge joined = inputs.front();
  for (std::size_t i = 1; i < inputs.size(); ++i) joined = plan_both(joined, inputs[i]);
  return joined;
}

Edge DiagramBuilder::plan_at_least(std::size_t k, const std::vector<Edge>& inputs) {
  const std::size_t spare = inputs.size() - k;
  if (plan_.size() + 2 * k * spare > limit(Limit::diagram_nodes)) refuse_diagram();
  // reached[j]: at least j of the inputs so far are true.
  std::vector<Edge> reached(k + 1, never);
  reached[0] = always;
  for (std::size_t seen = 1; seen <= inputs.size(); ++seen) {
    for (std::size_t j = std::min(seen, k); j > 0 && j + spare >= seen; --j) {
      reached[j] = plan_either(reached[j], plan_both(inputs[seen - 1], reached[j - 1]));
    }
  }
  return reached[k];
}

bool DiagramBuilder::advance(std::size_t steps) {
  const std::size_t last_step = steps_taken_ + steps;
  while (milestones_.size() < plan_.size()) {
    if (depth_ == 0) {
      const Conjunction& next = plan_[milestones_.size()];
      current_ = {mapped(values_, next.first), mapped(values_, next.second)};
    }
    const Edge value = conjoin(last_step);
    if (value == unset) return false;
    values_.push_back(value);
    milestones_.push_back(steps_taken_);
  }
  return true;
}

Edge DiagramBuilder::conjoin(std::size_t last_step) {
  Edge first = current_.first;
  Edge second = current_.second;
  Frame* const bottom = frames_.data();
  Frame* top = bottom + depth_;
  while (true) {
    if (first > second) std::swap(first, second);
    Edge value = never;
    if (first == always || first == second) {
      value = second;
    } else if (first != never && first != negated(second)) {
      const NodeTable::Node one = table_[first];
      const NodeTable::Node other = table_[second];
      value = table_.recall(first, second);
      if (value == unset) {
        if (steps_taken_ == last_step) {
          current_ = {first, second};
          depth_ = static_cast<std::size_t>(top - bottom);
          return unset;
        }
        ++steps_taken_;
        const std::uint32_t level = std::min(one.level, other.level);
        const Edge first_low = one.level == level ? negated_if(is_negated(first), one.low) : first;
        const Edge second_low = other.level == level ? negated_if(is_negated(second), other.low) : second;
        *top++ = {first, second, first_low, second_low, level, unset};
        table_.prefetch_result(std::min(first_low, second_low), std::max(first_low, second_low));
        __builtin_prefetch(&table_[first_low]);
        __builtin_prefetch(&table_[second_low]);
        if (one.level == level) first = negated_if(is_negated(first), one.high);
        if (other.level == level) second = negated_if(is_negated(second), other.high);
        continue;
      }
    }
    while (top != bottom && top[-1].high != unset) {
      const Frame& frame = *--top;
      if (frame.high != value) {
        // A high edge is never negated, so that each function has one form.
        const bool flip = is_negated(frame.high);
        value =
            negated_if(flip, table_.find_or_add(frame.level, negated_if(flip, frame.high), negated_if(flip, value)));
      }
      table_.remember(frame.first, frame.second, value);
    }
    if (top == bottom) {
      depth_ = 0;
      return value;
    }
    top[-1].high = value;
    first = top[-1].first_low;
    second = top[-1].second_low;
  }
}

Diagram DiagramBuilder::result() const {
  Diagram diagram = table_.extract(mapped(values_, top_));
  diagram.variables = variables_;
  return diagram;
}

}  // namespace rel::boolean
