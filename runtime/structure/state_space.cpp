#include "runtime/structure/state_space.hpp"

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <map>
#include <unordered_map>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/structure/items/capabilities.hpp"

namespace rel {

using Form = Node::Form;

namespace {

/// What a standby group is doing. It is packed into one number, since a state is hashed as a list of those.
class GroupState {
public:
  explicit GroupState(std::int32_t packed) : packed_(packed) {}
  static GroupState running_on(std::size_t place) { return GroupState(static_cast<std::int32_t>(place)); }
  /// It has no running member, and tries again once more than `sound` members work.
  static GroupState stopped_with(std::int32_t sound) { return GroupState(~sound); }

  bool is_running() const { return packed_ >= 0; }
  std::size_t running_place() const { return static_cast<std::size_t>(packed_); }
  std::int32_t sound_when_stopped() const { return ~packed_; }
  std::int32_t packed() const { return packed_; }

private:
  std::int32_t packed_;
};

}  // namespace

/// A state is a list of numbers: the failed items of each group of like ones; a `GroupState` for each standby; then the
/// queue for the crews, as pairs of a group and a count.
class StateExplorer {
public:
  StateExplorer(StateSpace& space, const Layout& layout, std::size_t crews, bool to_first_failure)
      : space_(space), layout_(layout), crews_(crews), to_first_failure_(to_first_failure) {
    layout.require_only_memory_of({Form::standby}, "a Markov chain");
    group_items();
    reduce_gates();
    space_.counts_repair_ = crews > 0;
  }

  /// False if it gave up, having found more than `most` states.
  bool explore(std::size_t most) {
    State start(queue_start_);
    evaluate(start, 0, no_group, 1, [&](const State& state, double /*chance*/) { number_of(state); });
    for (std::uint32_t state = 0; state < states_.size(); ++state) {
      if (state % 1024 == 0) check_interrupt();
      if (space_.up_[state] || !to_first_failure_) follow(state);
      if (states_.size() > most) return false;
    }
    return true;
  }

private:
  using State = std::vector<std::int32_t>;
  using Outcome = std::function<void(const State&, double chance)>;
  static constexpr std::uint32_t no_group = std::numeric_limits<std::uint32_t>::max();

  /// The values of the reduced circuit are the sound items of each group, and then 1 or 0 for each gate.
  struct Gate {
    const Layout::Gate* original;
    std::vector<std::uint32_t> inputs;
    /// A standby's place in the state.
    std::size_t slot = 0;
    /// A standby whose members are all of one group.
    bool is_pooled = false;
    bool shares_a_spare = false;
  };

  void group_items() {
    const auto outputs = layout_.outputs();
    const auto alike = [&](const Node& a, const Node& b) {
      const ItemLaws& first = markov_laws_of(a, crews_ > 0);
      const ItemLaws& second = markov_laws_of(b, crews_ > 0);
      return a.type == b.type || (same_life(first.life, second.life) && same_life(first.repair, second.repair));
    };
    std::vector<bool> is_ordered(layout_.gates.size());
    for (const Layout::Gate& gate : layout_.gates) {
      const auto is_twin = [&](std::uint32_t input) {
        return layout_.gates[input].form == Form::item && outputs[input].size() == 1 &&
               alike(*layout_.gates[input].node, *layout_.gates[gate.inputs.front()].node);
      };
      if (gate.form != Form::standby || std::all_of(gate.inputs.begin(), gate.inputs.end(), is_twin)) continue;
      for (const std::uint32_t input : gate.inputs) is_ordered[input] = true;
    }
    std::map<std::vector<std::uint32_t>, std::vector<std::uint32_t>> groups_by_place;
    value_of_.resize(layout_.gates.size());
    for (std::uint32_t index = 0; index < layout_.gates.size(); ++index) {
      const Layout::Gate& gate = layout_.gates[index];
      if (gate.form != Form::item) continue;
      std::vector<std::uint32_t> alone;
      std::vector<std::uint32_t>& candidates = is_ordered[index] ? alone : groups_by_place[outputs[index]];
      const auto match = std::find_if(candidates.begin(), candidates.end(),
                                      [&](std::uint32_t group) { return alike(*space_.groups_[group], *gate.node); });
      value_of_[index] = match != candidates.end() ? *match : static_cast<std::uint32_t>(sizes_.size());
      if (match == candidates.end()) {
        candidates.push_back(value_of_[index]);
        space_.groups_.push_back(gate.node);
        sizes_.push_back(0);
        first_item_.push_back(index);
        check_work(static_cast<double>(sizes_.size()) * static_cast<double>(sizes_.size()));
      }
      ++sizes_[value_of_[index]];
    }
  }

  void reduce_gates() {
    queue_start_ = sizes_.size();
    pool_of_.assign(sizes_.size(), no_group);
    for (std::uint32_t index = 0; index < layout_.gates.size(); ++index) {
      const Layout::Gate& original = layout_.gates[index];
      if (original.form == Form::item) continue;
      Gate gate{&original};
      // A group's count enters once for each time that its first item does.
      for (const std::uint32_t input : original.inputs) {
        if (layout_.gates[input].form != Form::item || first_item_[value_of_[input]] == input)
          gate.inputs.push_back(value_of_[input]);
      }
      if (original.form == Form::standby) {
        gate.slot = queue_start_++;
        gate.is_pooled = gate.inputs.size() == 1;
        if (gate.is_pooled) pool_of_[gate.inputs.front()] = static_cast<std::uint32_t>(gates_.size());
        gate.shares_a_spare = std::any_of(original.inputs.begin(), original.inputs.end(),
                                          [&](std::uint32_t input) { return layout_.gates[input].is_shared_spare; });
        if (gate.shares_a_spare) sharing_gates_.push_back(gates_.size());
      }
      value_of_[index] = static_cast<std::uint32_t>(sizes_.size() + gates_.size());
      circuit_size_ += static_cast<double>(gate.inputs.size());
      gates_.push_back(std::move(gate));
    }
    values_.resize(sizes_.size() + gates_.size());
  }

  static void check_work(double work) {
    check_limit(Limit::states, work / 1000, "this system has too many states for a Markov chain",
                "simulate it with a `simulation` block");
  }

  /// How many of an input's items or gates a gate can use: those that work, unless another group runs on this spare.
  std::int32_t usable(const State& state, const Gate& gate, std::size_t place) const {
    const std::uint32_t input = gate.inputs[place];
    if (!gate.shares_a_spare || !layout_.gates[gate.original->inputs[place]].is_shared_spare) return values_[input];
    for (const std::size_t index : sharing_gates_) {
      const Gate& other = gates_[index];
      const GroupState group(state[other.slot]);
      if (&other != &gate && group.is_running() && other.inputs[group.running_place()] == input) return 0;
    }
    return values_[input];
  }

  std::int32_t usable(const State& state, const Gate& gate) const {
    std::int32_t count = 0;
    for (std::size_t place = 0; place < gate.inputs.size(); ++place) count += usable(state, gate, place);
    return count;
  }

  /// Evaluates the gates from `first` on, making the change-overs that are due. Each may fail, so there can be several
  /// outcomes. `lost` is the pooled group whose running item has just failed.
  void evaluate(State& state, std::size_t first, std::uint32_t lost, double chance, const Outcome& outcome,
                std::size_t depth = 0) {
    check_limit(Limit::nesting, static_cast<double>(depth),
                "one failure sets off too many change-overs for a Markov chain",
                "simulate it with a `simulation` block");
    for (std::size_t group = 0; first == 0 && group < sizes_.size(); ++group)
      values_[group] = sizes_[group] - state[group];
    for (std::size_t index = first; index < gates_.size(); ++index) {
      const Gate& gate = gates_[index];
      const std::int32_t working = usable(state, gate);
      std::int32_t& value = values_[sizes_.size() + index];
      if (gate.original->form != Form::standby) {
        value = gate_works(gate.original->form, gate.original->needed, static_cast<std::uint32_t>(working)) ? 1 : 0;
        continue;
      }
      const GroupState before(state[gate.slot]);
      const bool has_failed =
          before.is_running() &&
          (gate.is_pooled ? gate.inputs.front() == lost : values_[gate.inputs[before.running_place()]] == 0);
      // A group that is down tries again whenever a member comes back, even if another group takes that one.
      std::int32_t sound = 0;
      for (const std::uint32_t input : gate.inputs) sound += values_[input];
      const bool is_restored = !before.is_running() && working > 0 && sound > before.sound_when_stopped();
      if (has_failed && working > 0 && gate.original->node->switch_works < 1) {
        State stuck = state;
        stuck[gate.slot] = GroupState::stopped_with(sound).packed();
        value = 0;
        evaluate(stuck, index + 1, lost, chance * (1 - gate.original->node->switch_works), outcome, depth + 1);
        chance *= gate.original->node->switch_works;
        if (chance == 0) return;
      }
      if ((has_failed && working > 0) || is_restored) {
        std::size_t place = 0;
        while (usable(state, gate, place) == 0) ++place;
        state[gate.slot] = GroupState::running_on(place).packed();
      } else if (has_failed || !before.is_running()) {
        state[gate.slot] = GroupState::stopped_with(sound).packed();
      }
      value = GroupState(state[gate.slot]).is_running() ? 1 : 0;
    }
    outcome(state, chance);
  }

  /// For the state that was evaluated last.
  std::uint32_t number_of(const State& state) {
    const bool is_up = values_[value_of_.back()] > 0;
    const auto [known, is_new] =
        numbers_.try_emplace(is_up || !to_first_failure_ ? state : State(), static_cast<std::uint32_t>(states_.size()));
    if (is_new) {
      states_.push_back(&known->first);
      space_.up_.push_back(is_up);
    }
    work_ += 60 + 3 * static_cast<double>(state.size()) + circuit_size_;
    check_work(std::max(work_, 1000 * static_cast<double>(states_.size())));
    return known->second;
  }

  /// The pace at which each value's part ages: full, unless all its ways to the top pass a waiting standby member.
  std::vector<double> paces(const State& state) const {
    std::vector<double> pace(values_.size(), layout_.has_standby ? 0 : 1);
    pace[value_of_.back()] = 1;
    for (std::size_t index = gates_.size(); layout_.has_standby && index-- > 0;) {
      const Gate& gate = gates_[index];
      for (std::size_t member = 0; member < gate.inputs.size(); ++member) {
        const bool waits = gate.original->form == Form::standby && !gate.is_pooled &&
                           state[gate.slot] != GroupState::running_on(member).packed();
        pace[gate.inputs[member]] = std::max(pace[gate.inputs[member]],
                                             pace[sizes_.size() + index] * (waits ? gate.original->node->dormant : 1));
      }
    }
    return pace;
  }

  bool is_repaired(std::size_t group) const { return crews_ > 0 && space_.groups_[group]->type->is_repaired(); }

  void follow(std::uint32_t from) {
    const State& state = *states_[from];
    const std::vector<double> pace = paces(state);
    std::vector<std::int32_t> in_repair(state.begin(), state.begin() + static_cast<std::ptrdiff_t>(sizes_.size()));
    for (std::size_t entry = queue_start_; entry < state.size(); entry += 2)
      in_repair[state[entry]] -= state[entry + 1];
    std::size_t busy = 0;
    for (std::size_t group = 0; group < sizes_.size(); ++group) {
      if (!is_repaired(group)) in_repair[group] = 0;
      busy += in_repair[group];
    }

    for (std::uint32_t group = 0; group < sizes_.size(); ++group) {
      const auto move = [&](bool is_repair, double factor, std::uint32_t lost) {
        if (factor <= 0) return;
        State next = is_repair ? after_repair(state, group) : after_failure(state, group, busy);
        evaluate(next, 0, lost, 1, [&](const State& reached, double chance) {
          space_.moves_.push_back({from, number_of(reached), group, is_repair, factor * chance});
        });
      };
      const double sound = sizes_[group] - state[group];
      if (pool_of_[group] == no_group) {
        move(false, sound * pace[group], no_group);
      } else {
        const Gate& pool = gates_[pool_of_[group]];
        const double running = GroupState(state[pool.slot]).is_running() ? 1 : 0;
        move(false, running * pace[group], group);
        move(false, (sound - running) * pace[group] * pool.original->node->dormant, no_group);
      }
      move(true, in_repair[group], no_group);
    }
  }

  State after_failure(State state, std::uint32_t group, std::size_t busy) const {
    ++state[group];
    if (!is_repaired(group) || busy < crews_) return state;
    const auto own = static_cast<std::int32_t>(group);
    if (state.size() == queue_start_ || state[state.size() - 2] != own) state.insert(state.end(), {own, 0});
    ++state.back();
    return state;
  }

  State after_repair(State state, std::uint32_t group) const {
    --state[group];
    const auto head = state.begin() + static_cast<std::ptrdiff_t>(queue_start_);
    if (head != state.end() && --head[1] == 0) state.erase(head, head + 2);
    return state;
  }

  StateSpace& space_;
  const Layout& layout_;
  std::size_t crews_;
  bool to_first_failure_;

  std::vector<std::int32_t> sizes_;
  std::vector<std::uint32_t> first_item_;
  std::vector<std::uint32_t> pool_of_;
  /// For each gate of the layout.
  std::vector<std::uint32_t> value_of_;
  std::vector<Gate> gates_;
  std::vector<std::size_t> sharing_gates_;
  std::vector<std::int32_t> values_;
  std::size_t queue_start_ = 0;
  double circuit_size_ = 0;
  double work_ = 0;

  std::unordered_map<State, std::uint32_t, boost::hash<State>> numbers_;
  std::vector<const State*> states_;
};

StateSpace::StateSpace(const Layout& layout, std::size_t crews, bool to_first_failure) {
  StateExplorer(*this, layout, crews, to_first_failure).explore(std::numeric_limits<std::size_t>::max());
}

std::optional<StateSpace> StateSpace::without_repair(const Layout& layout, std::size_t most) {
  StateSpace space;
  if (layout.gates.size() > most || !StateExplorer(space, layout, 0, true).explore(most)) return std::nullopt;
  return space;
}

std::shared_ptr<const MarkovProcess> StateSpace::process(const Scenario& scenario) const {
  std::vector<MarkovRates> rates;
  rates.reserve(groups_.size());
  for (const Node* item : groups_) rates.push_back(markov_rates_of(*item, scenario, counts_repair_));
  std::vector<Transition> transitions;
  transitions.reserve(moves_.size());
  for (const auto& [from, to, group, is_repair, factor] : moves_)
    transitions.push_back({from, to, factor * (is_repair ? rates[group].repair : rates[group].failure)});
  Distribution start(size());
  start[0] = 1;
  return std::make_shared<const MarkovProcess>(Chain(size(), std::move(transitions)), std::move(start), up_);
}

}  // namespace rel
