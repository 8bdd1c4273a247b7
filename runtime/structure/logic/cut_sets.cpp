#include "runtime/structure/logic/cut_sets.hpp"

#include <algorithm>
#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/structure/logic/minimal_sets.hpp"

namespace rel::boolean {
namespace {

using Set = std::vector<std::uint32_t>;

/// Larger than any set, yet safe to add up.
constexpr std::size_t impossible = std::size_t{1} << 32;

/// The minimal ways to change a module from the value it has when no event occurs. Each is a choice of inputs to
/// change, and because inputs share no events, any minimal ways to change those combine into a minimal set.
struct Changes {
  /// Modules: a diagram's inputs by level, or else those that can help, the ones with the smallest sets first.
  std::vector<std::uint32_t> inputs;
  /// Without a diagram, any `needed` of the inputs will do.
  std::size_t needed = 0;
  Family family;
  /// With a diagram, the smallest set of events under each node; without, the running total of the inputs' smallest.
  std::vector<std::size_t> sizes;
  std::size_t smallest = impossible;
};

std::size_t smallest_under(const Changes& changes, Edge edge) {
  return edge == never ? impossible : changes.sizes[node_of(edge)];
}

Changes diagram_changes(const Module& module, const std::vector<bool>& start, std::span<const Changes> earlier) {
  Changes changes;
  for (const Edge input : module.gate.inputs) changes.inputs.push_back(node_of(input));
  changes.family = minimal_changes(*module.diagram, start);
  changes.sizes.resize(changes.family.nodes.size());
  for (std::size_t index = 1; index < changes.sizes.size(); ++index) {
    const Diagram::Node& node = changes.family.nodes[index];
    const std::size_t with = earlier[changes.inputs[node.level]].smallest + smallest_under(changes, node.high);
    changes.sizes[index] = std::min({with, smallest_under(changes, node.low), impossible});
  }
  changes.smallest = smallest_under(changes, changes.family.root);
  return changes;
}

Changes gate_changes(const Gate& gate, const std::vector<bool>& start, std::span<const Changes> earlier) {
  const auto true_inputs = static_cast<std::size_t>(std::count(start.begin(), start.end(), true));
  const std::size_t k = gate.kind == Kind::all ? start.size() : gate.parameter;
  const bool is_true = true_inputs >= k;
  Changes changes;
  changes.needed = is_true ? true_inputs - k + 1 : k - true_inputs;
  if (gate.kind == Kind::exclusive) changes.needed = 1;
  for (std::size_t i = 0; i < start.size(); ++i) {
    if (gate.kind == Kind::exclusive || start[i] == is_true) changes.inputs.push_back(node_of(gate.inputs[i]));
  }
  std::stable_sort(changes.inputs.begin(), changes.inputs.end(),
                   [&](std::uint32_t a, std::uint32_t b) { return earlier[a].smallest < earlier[b].smallest; });
  changes.sizes.push_back(0);
  for (const std::uint32_t input : changes.inputs) {
    changes.sizes.push_back(changes.sizes.back() + earlier[input].smallest);
  }
  changes.smallest = std::min(changes.sizes[changes.needed], impossible);
  return changes;
}

/// By module; empty if the top occurs with no event at all.
std::vector<Changes> find_changes(const Solution& solution) {
  std::size_t event_count = 0;
  for (const Module& module : solution.modules) {
    if (module.gate.kind == Kind::event) event_count = std::max<std::size_t>(event_count, module.gate.parameter + 1);
  }
  const std::vector<Chance> at_rest = evaluate(solution, std::vector<Chance>(event_count, Chance{0, 1}));
  if (chance_of(at_rest, solution.top).yes == 1) return {};
  std::vector<Changes> changes(solution.modules.size());
  for (std::size_t index = 1; index < changes.size(); ++index) {
    const Module& module = solution.modules[index];
    std::vector<bool> start;
    start.reserve(module.gate.inputs.size());
    for (const Edge input : module.gate.inputs) start.push_back(chance_of(at_rest, input).yes == 1);
    if (module.gate.kind == Kind::event) {
      changes[index].smallest = 1;
    } else {
      changes[index] =
          module.diagram ? diagram_changes(module, start, changes) : gate_changes(module.gate, start, changes);
    }
  }
  return changes;
}

/// A product in which nothing times infinity is nothing.
double times(double first, double second) { return first == 0 || second == 0 ? 0 : first * second; }

double count_in_family(const Changes& changes, std::span<const double> counts) {
  std::vector<double> under(changes.family.nodes.size(), 1);
  const auto count = [&](Edge edge) { return edge == never ? 0 : under[node_of(edge)]; };
  for (std::size_t index = 1; index < under.size(); ++index) {
    const Diagram::Node& node = changes.family.nodes[index];
    under[index] = times(counts[changes.inputs[node.level]], count(node.high)) + count(node.low);
  }
  return count(changes.family.root);
}

double count_choices(const Changes& changes, std::span<const double> counts) {
  const std::size_t spare = changes.inputs.size() - changes.needed;
  std::vector<double> ways(changes.needed + 1);
  ways[0] = 1;
  for (std::size_t seen = 1; seen <= changes.inputs.size(); ++seen) {
    check_interrupt();
    for (std::size_t j = std::min(seen, changes.needed); j > 0 && j + spare >= seen; --j) {
      ways[j] += times(ways[j - 1], counts[changes.inputs[seen - 1]]);
    }
  }
  return ways.back();
}

/// Lists sets by backtracking. A branch is entered only if its smallest set fits, so none is a dead end.
class Listing {
public:
  Listing(const Solution& solution, std::vector<Changes> changes, std::size_t max_order)
      : solution_(solution), changes_(std::move(changes)), max_order_(max_order) {}

  std::vector<Set> run() && {
    offer(0, {whole(node_of(solution_.top))});
    while (!branches_.empty()) {
      const Branch branch = branches_.back();
      branches_.pop_back();
      tasks_.resize(branch.tasks_made);
      set_.resize(branch.set_size);
      if (branch.next == 0) {
        record();
      } else {
        expand(tasks_[branch.next]);
      }
    }
    return std::move(sets_);
  }

private:
  /// What remains to be chosen in one module.
  struct Task {
    std::uint32_t module;
    /// An edge of the module's family, or the first input that is still free.
    std::uint32_t position;
    std::size_t needed;
  };

  /// Tasks form linked lists that share their tails; link 0 is the end.
  struct Link {
    Task task;
    std::size_t next;
    /// The fewest events that the list from here can add.
    std::size_t smallest;
  };

  struct Branch {
    std::size_t next;
    std::size_t tasks_made;
    std::size_t set_size;
  };

  Task whole(std::uint32_t module) const {
    return {module, solution_.modules[module].diagram ? changes_[module].family.root : 0, changes_[module].needed};
  }

  std::size_t smallest(const Task& task) const {
    const Changes& changes = changes_[task.module];
    if (changes.inputs.empty()) return changes.smallest;
    if (solution_.modules[task.module].diagram) return smallest_under(changes, task.position);
    if (task.position + task.needed > changes.inputs.size()) return impossible;
    return changes.sizes[task.position + task.needed] - changes.sizes[task.position];
  }

  /// Leaves a branch that does `tasks`, the last first, and then the list at `next`.
  void offer(std::size_t next, std::initializer_list<Task> tasks) {
    for (const Task& task : tasks) {
      const std::size_t size = smallest(task);
      if (size == 0) continue;
      tasks_.push_back({task, next, size + tasks_[next].smallest});
      next = tasks_.size() - 1;
    }
    if (set_.size() + tasks_[next].smallest <= max_order_) branches_.push_back({next, tasks_.size(), set_.size()});
  }

  void expand(Link link) {
    const auto [index, position, needed] = link.task;
    const Module& module = solution_.modules[index];
    const Changes& changes = changes_[index];
    if (module.gate.kind == Kind::event) {
      set_.push_back(module.gate.parameter);
      offer(link.next, {});
    } else if (module.diagram) {
      const Diagram::Node& node = changes.family.nodes[node_of(position)];
      offer(link.next, {{index, node.low, 0}});
      offer(link.next, {{index, node.high, 0}, whole(changes.inputs[node.level])});
    } else {
      offer(link.next, {{index, position + 1, needed}});
      offer(link.next, {{index, position + 1, needed - 1}, whole(changes.inputs[position])});
    }
  }

  void record() {
    check_interrupt();
    // Very long sets count as several, or a few of them could fill the memory.
    constexpr std::size_t events_worth_a_set = 200;
    listed_ += 1 + set_.size() / events_worth_a_set;
    check_limit(Limit::cut_sets, static_cast<double>(listed_), "there are too many minimal cut sets to list",
                "ask only for those up to a low order");
    Set& set = sets_.emplace_back(set_);
    std::sort(set.begin(), set.end());
  }

  const Solution& solution_;
  std::vector<Changes> changes_;
  std::size_t max_order_;
  std::vector<Link> tasks_{Link{}};
  std::vector<Branch> branches_;
  Set set_;
  std::vector<Set> sets_;
  std::size_t listed_ = 0;
};

}  // namespace

double count_cut_sets(const Solution& solution) {
  const std::vector<Changes> changes = find_changes(solution);
  if (changes.empty()) return 1;
  std::vector<double> counts(changes.size());
  for (std::size_t index = 1; index < counts.size(); ++index) {
    const bool has_diagram = solution.modules[index].diagram != nullptr;
    counts[index] = has_diagram ? count_in_family(changes[index], counts) : count_choices(changes[index], counts);
  }
  return counts[node_of(solution.top)];
}

std::vector<Set> list_cut_sets(const Solution& solution, std::size_t max_order) {
  std::vector<Changes> changes = find_changes(solution);
  if (changes.empty()) return {Set{}};
  if (max_order == 0 || max_order >= impossible) max_order = impossible - 1;
  std::vector<Set> sets = Listing(solution, std::move(changes), max_order).run();
  std::sort(sets.begin(), sets.end(),
            [](const Set& a, const Set& b) { return a.size() != b.size() ? a.size() < b.size() : a < b; });
  return sets;
}

}  // namespace rel::boolean
