#include "runtime/structure/logic/minimal_sets.hpp"

#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/structure/logic/node_table.hpp"

namespace rel::boolean {
namespace {

/// Families in which no set contains another.
class Families {
public:
  Edge make(std::uint32_t level, Edge high, Edge low) {
    return high == never ? low : table_.find_or_add(level, high, low);
  }

  /// The sets of `sets` that contain none of `smaller`.
  Edge without_supersets(Edge sets, Edge smaller) {
    Edge value = start(sets, smaller);
    while (!frames_.empty()) {
      Frame& frame = frames_.back();
      const NodeTable::Node own = table_[frame.sets];
      const NodeTable::Node other = table_[frame.smaller];
      const bool same_level = own.level == other.level;
      const Edge lacking_level = same_level ? other.low : frame.smaller;
      switch (frame.stage++) {
        case 0:
          value = same_level ? start(own.high, other.high) : own.high;
          break;
        case 1:
          value = start(value, lacking_level);
          break;
        case 2:
          frame.high = value;
          value = start(own.low, lacking_level);
          break;
        case 3:
          value = make(own.level, frame.high, value);
          table_.remember(frame.sets, frame.smaller, value);
          frames_.pop_back();
          check_size();
          break;
        default:
          broken_invariant("a frame has no such stage");
      }
    }
    return value;
  }

  Family extract(Edge root) const {
    Diagram reached = table_.extract(root);
    return {std::move(reached.nodes), reached.root};
  }

private:
  struct Frame {
    Edge sets;
    Edge smaller;
    Edge high;
    int stage;
  };

  /// Gives the answer if it is at hand, and otherwise leaves a frame that will find it.
  Edge start(Edge sets, Edge smaller) {
    if (sets == never || smaller == always) return never;
    if (sets == always) return always;
    while (table_[smaller].level < table_[sets].level) smaller = table_[smaller].low;
    if (smaller == never) return sets;
    if (smaller == sets) return never;
    const Edge known = table_.recall(sets, smaller);
    if (known == unset) frames_.push_back({sets, smaller, unset, 0});
    return known;
  }

  void check_size() {
    if (++steps_ % 4096 != 0) return;
    check_interrupt();
    constexpr std::size_t steps_worth_a_node = 16;
    check_limit(Limit::diagram_nodes, static_cast<double>(std::max(table_.size(), steps_ / steps_worth_a_node)),
                "the cut sets of this structure are too intricate to find", "ask for those of a subsystem");
  }

  NodeTable table_;
  std::vector<Frame> frames_;
  std::size_t steps_ = 0;
};

}  // namespace

Family minimal_changes(const Diagram& diagram, const std::vector<bool>& start) {
  const auto branch = [&](Edge edge, bool changed) {
    const Diagram::Node& node = diagram.nodes[node_of(edge)];
    return negated_if(is_negated(edge), changed != start[node.level] ? node.high : node.low);
  };
  Edge at_start = diagram.root;
  while (node_of(at_start) != 0) at_start = branch(at_start, false);
  const Edge root = negated_if(at_start == always, diagram.root);

  std::vector<bool> needed(edge_to(diagram.nodes.size()));
  needed[root] = true;
  for (Edge edge = root; edge > never; --edge) {
    if (needed[edge]) needed[branch(edge, false)] = needed[branch(edge, true)] = true;
  }
  // Rauzy's recurrence: a set with the variable is minimal only if no set without it will do.
  Families families;
  std::vector<Edge> minimal(needed.size(), never);
  minimal[always] = always;
  for (Edge edge = edge_to(1); edge <= root; ++edge) {
    if (!needed[edge]) continue;
    const Edge without = minimal[branch(edge, false)];
    const Edge with = families.without_supersets(minimal[branch(edge, true)], without);
    minimal[edge] = families.make(diagram.nodes[node_of(edge)].level, with, without);
  }
  return families.extract(minimal[root]);
}

}  // namespace rel::boolean
