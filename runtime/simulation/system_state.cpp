#include "runtime/simulation/system_state.hpp"

namespace rel {
namespace {

using Form = Node::Form;
constexpr std::uint32_t none = LawTable::none;

}  // namespace

SystemState::SystemState(const SystemPlan& plan, RunDraws& draws, const std::vector<bool>* forced_only)
    : plan_(&plan),
      draws_(&draws),
      forced_only_(forced_only),
      gates_(plan.layout->gates.size()),
      items_(plan.items.size(), {.phase = Phase::lost}),
      timers_(plan.items.size() + plan.stocks.size()),
      queue_(plan.items.size()) {
  for (const SpareStock& stock : plan.stocks) stocks_.push_back({stock.size, 0, Ring(plan.items.size())});
  for (std::size_t index = 0; index < gates_.size(); ++index) {
    const Layout::Gate& gate = plan.layout->gates[index];
    for (const std::uint32_t input : gate.inputs) gates_[index].working += gates_[input].is_up ? 1 : 0;
    gates_[index].is_up = gate.form == Form::item || gate.form == Form::standby ||
                          gate_works(gate.form, gate.needed, gates_[index].working);
  }
  for (std::uint32_t index = plan.layout->top(); plan.layout->has_standby && index-- > 0;)
    gates_[index].pace = pace_of(index);
  fresh_gates_ = std::make_shared<const std::vector<GateState>>(gates_);
}

void SystemState::start(bool with_mixed_ages) {
  now_ = 0;
  weight = 1;
  busy_crews_ = 0;
  gates_ = *fresh_gates_;
  timers_.clear();
  queue_.clear();
  for (std::size_t index = 0; index < stocks_.size(); ++index) {
    StockState& stock = stocks_[index];
    stock.on_shelf = plan_->stocks[index].size;
    stock.counted_at = 0;
    stock.waiting.clear();
    stock.returns.clear();
    // A random phase makes any window a fair sample of the period.
    if (const std::optional<double>& period = plan_->stocks[index].period)
      timers_.set(items_.size() + index, *period * (with_mixed_ages ? draws_->stream.uniform() : 1));
  }
  for (std::uint32_t item = 0; item < items_.size(); ++item) {
    if (with_mixed_ages) {
      make_aged(item);
    } else {
      make_new(item);
    }
  }
}

bool SystemState::fails_by_itself(std::uint32_t item) const {
  return plan_->items[item].life != none && !(forced_only_ && (*forced_only_)[item]);
}

/// An item that runs part of the time is taken to do so evenly.
double SystemState::calendar_life(std::uint32_t item, double running_life, double age) {
  const SystemPlan::Item& plan = plan_->items[item];
  if (plan.duty == 1) return running_life;
  const double idle_life = plan.idle_failures > 0 ? age + draws_->stream.exponential() / plan.idle_failures : infinity;
  return std::min(plan.duty > 0 ? running_life / plan.duty : infinity, idle_life);
}

void SystemState::make_new(std::uint32_t item) {
  const double life =
      fails_by_itself(item) ? calendar_life(item, draws_->times[plan_->items[item].life].next(), 0) : infinity;
  items_[item] = {0, now_, life};
  schedule(item);
}

void SystemState::make_aged(std::uint32_t item) {
  const SystemPlan::Item& plan = plan_->items[item];
  // A cold member waits as its last repair left it, which is new.
  const auto is_group = [&](std::uint32_t gate) { return plan_->layout->gates[gate].form == Form::standby; };
  const std::vector<std::uint32_t>& outputs = plan_->outputs[plan.gate];
  const bool waits_cold = gates_[plan.gate].pace == 0 && std::all_of(outputs.begin(), outputs.end(), is_group);
  if (plan.life == none || plan.duty == 0 || waits_cold) {
    make_new(item);
    return;
  }
  const MixedAges& ages = plan_->mixed_ages(item);
  // One that would be found in repair starts up, and is new by the time that its repair would have ended.
  if (!plan_->is_exponential(plan) && ages.is_found_in_repair(draws_->stream, plan.duty)) {
    make_new(item);
    items_[item].life += ages.repair_left(draws_->stream);
    schedule(item);
    return;
  }
  const MixedAges::Draw drawn = ages.draw(draws_->stream);
  const double age = drawn.age / plan.duty;
  items_[item] = {age, now_, fails_by_itself(item) ? calendar_life(item, drawn.life, age) : infinity};
  schedule(item);
}

void SystemState::redraw_lives() {
  for (std::uint32_t item = 0; item < items_.size(); ++item) {
    if (!is_working(item) || !fails_by_itself(item)) continue;
    const SystemPlan::Item& plan = plan_->items[item];
    const double reached = age(item);
    const double life = reached == 0 || plan_->is_exponential(plan)
                            ? reached + draws_->times[plan.life].next()
                            : draw_life_beyond(plan_->laws[plan.life], reached, draws_->stream);
    items_[item] = {reached, now_, life};
    schedule(item);
  }
}

void SystemState::schedule(std::uint32_t item) {
  const ItemState& state = items_[item];
  const double left = std::max(0.0, std::min(state.life, plan_->items[item].renew_at) - state.age);
  const double pace = gates_[plan_->items[item].gate].pace;
  timers_.set(item, pace == 1 ? now_ + left : pace > 0 ? now_ + left / pace : infinity);
}

void SystemState::step() {
  const auto slot = static_cast<std::uint32_t>(timers_.first());
  now_ = timers_.first_time();
  if (slot >= items_.size()) {
    restock(slot - items_.size());
  } else if (items_[slot].phase == Phase::working) {
    take_down(slot, will_be_renewed(slot) ? Phase::renewing : Phase::failed);
  } else {
    bring_up(slot);
    release_crew();
  }
  if (!unsettled_.empty()) settle_standbys();
}

void SystemState::fail(std::size_t item) {
  take_down(static_cast<std::uint32_t>(item), Phase::failed);
  settle_standbys();
}

/// Whether putting in the new item takes no time.
bool SystemState::is_swapped(std::uint32_t item) const {
  const SystemPlan::Item& plan = plan_->items[item];
  return (plan.stock != none && !plan_->stocks[plan.stock].period) ||
         (items_[item].phase == Phase::failed ? plan.repair : plan.renewal) == none;
}

/// False if the shelf is empty, and the item then waits in line for it.
bool SystemState::take_spare(std::uint32_t item) {
  const SystemPlan::Item& plan = plan_->items[item];
  const SpareStock& policy = plan_->stocks[plan.stock];
  StockState& stock = stocks_[plan.stock];
  if (!policy.period) {
    stock.returns.push(now_ + draws_->times[plan.repair].next());
    timers_.set(items_.size() + plan.stock, stock.returns.first());
  }
  if (policy.storage_rate > 0) {
    stock.on_shelf =
        draws_->stream.binomial(stock.on_shelf, std::exp(-policy.storage_rate * (now_ - stock.counted_at)));
    stock.counted_at = now_;
  }
  if (stock.on_shelf == 0) {
    stock.waiting.push(item);
    return false;
  }
  --stock.on_shelf;
  return true;
}

void SystemState::take_down(std::uint32_t item, Phase phase) {
  const SystemPlan::Item& plan = plan_->items[item];
  const bool is_lost = phase == Phase::failed && plan.repair == none && plan.stock == none;
  items_[item].phase = is_lost ? Phase::lost : phase;
  const bool can_be_restored = !is_lost && (plan.stock == none || take_spare(item));
  if (can_be_restored && is_swapped(item)) {
    make_new(item);
    return;
  }
  set_gate(plan.gate, false);
  if (can_be_restored) {
    seek_crew(item);
  } else {
    timers_.set(item, infinity);
  }
}

void SystemState::bring_up(std::uint32_t item) {
  make_new(item);
  set_gate(plan_->items[item].gate, true);
}

void SystemState::seek_crew(std::uint32_t item) {
  if (busy_crews_ < plan_->crews) {
    ++busy_crews_;
    begin_work(item);
  } else {
    queue_.push(item);
    timers_.set(item, infinity);
  }
}

void SystemState::release_crew() {
  if (queue_.empty()) {
    --busy_crews_;
  } else {
    begin_work(queue_.pop());
  }
}

void SystemState::begin_work(std::uint32_t item) {
  const SystemPlan::Item& plan = plan_->items[item];
  const std::uint32_t law = items_[item].phase == Phase::failed ? plan.repair : plan.renewal;
  items_[item].since = now_;
  const double end = now_ + draws_->times[law].next();
  // A stop of no length is no failure, so a very short repair must not be rounded to none.
  const bool is_lost_to_rounding = end == now_ && plan_->laws[law].failed_by(0).yes == 0;
  timers_.set(item, is_lost_to_rounding ? std::nextafter(now_, infinity) : end);
}

void SystemState::restock(std::size_t index) {
  StockState& stock = stocks_[index];
  const auto& period = plan_->stocks[index].period;
  stock.on_shelf = period ? infinity : stock.on_shelf + 1;
  stock.counted_at = now_;
  if (!period) stock.returns.pop();
  timers_.set(items_.size() + index, period ? now_ + *period : stock.returns.first());
  for (; stock.on_shelf > 0 && !stock.waiting.empty(); --stock.on_shelf) {
    const std::uint32_t item = stock.waiting.pop();
    if (is_swapped(item)) {
      bring_up(item);
    } else {
      seek_crew(item);
    }
  }
  // A delivery serves all that wait, and fills the shelf besides.
  if (period) stock.on_shelf = plan_->stocks[index].size;
}

// Changes are passed on in the order in which they happened, since under negation a gate may turn and turn back.
void SystemState::set_gate(std::uint32_t gate, bool is_up) {
  gates_[gate].is_up = is_up;
  for (std::size_t next = 0;; ++next) {
    for (const std::uint32_t output : plan_->outputs[gate]) {
      GateState& state = gates_[output];
      const Layout::Gate& plan = plan_->layout->gates[output];
      state.working += is_up ? 1 : -1;
      if (plan.form == Form::standby) {
        unsettled_.push_back(output);
      } else if (gate_works(plan.form, plan.needed, state.working) != state.is_up) {
        state.is_up = !state.is_up;
        changed_.emplace_back(output, state.is_up);
      }
    }
    if (next == changed_.size()) break;
    std::tie(gate, is_up) = changed_[next];
  }
  changed_.clear();
}

/// A member must be up, and if it is a shared spare, not be running in another group.
bool SystemState::can_use(std::uint32_t group, std::uint32_t member) const {
  if (!gates_[member].is_up || !plan_->layout->gates[member].is_shared_spare) return gates_[member].is_up;
  return std::none_of(plan_->outputs[member].begin(), plan_->outputs[member].end(), [&](std::uint32_t other) {
    return other != group && plan_->shares_a_spare[other] && gates_[other].running != no_member &&
           plan_->layout->gates[other].inputs[gates_[other].running] == member;
  });
}

bool SystemState::change_over_fails(double works) {
  // A quarter: often enough to be seen, and still most branches go deeper.
  constexpr double favoured = 0.25;
  const double chance = 1 - works;
  if (chance <= 0 || chance >= 1) return chance > 0;
  const double sampled = favours_failure ? std::max(chance, favoured) : chance;
  const bool does = draws_->stream.uniform() < sampled;
  weight *= does ? chance / sampled : (1 - chance) / (1 - sampled);
  return does;
}

// A change-over waits until the event has reached all the members, and inner groups go first.
void SystemState::settle_standbys() {
  while (!unsettled_.empty()) {
    const std::uint32_t group = *std::min_element(unsettled_.begin(), unsettled_.end());
    std::erase(unsettled_, group);
    settle_group(group);
  }
}

void SystemState::settle_group(std::uint32_t group) {
  const Layout::Gate& gate = plan_->layout->gates[group];
  GateState& state = gates_[group];
  const std::uint32_t before = state.running;
  if (before != no_member && gates_[gate.inputs[before]].is_up) return;
  const auto is_usable = [&](std::uint32_t member) { return can_use(group, member); };
  const bool has_usable =
      plan_->shares_a_spare[group] ? std::any_of(gate.inputs.begin(), gate.inputs.end(), is_usable) : state.working > 0;
  const bool starts_another = has_usable && (before == no_member ? state.working > state.last_working
                                                                 : !change_over_fails(gate.node->switch_works));
  state.last_working = state.working;
  state.running = no_member;
  if (starts_another) {
    const auto member = std::find_if(gate.inputs.begin(), gate.inputs.end(), is_usable);
    state.running = static_cast<std::uint32_t>(member - gate.inputs.begin());
  }
  if (before != no_member) update_pace(gate.inputs[before]);
  if (starts_another) update_pace(gate.inputs[state.running]);
  if (starts_another != state.is_up) set_gate(group, starts_another);
}

/// A part ages at full pace, unless all its ways to the top pass a waiting standby member.
double SystemState::pace_of(std::uint32_t gate) const {
  double pace = 0;
  for (const std::uint32_t output : plan_->outputs[gate]) {
    const Layout::Gate& plan = plan_->layout->gates[output];
    const std::uint32_t running = gates_[output].running;
    const bool waits = plan.form == Form::standby && (running == no_member || plan.inputs[running] != gate);
    pace = std::max(pace, gates_[output].pace * (waits ? plan.node->dormant : 1));
  }
  return pace;
}

void SystemState::update_pace(std::uint32_t gate) {
  for (to_pace_.push_back(gate); !to_pace_.empty();) {
    const std::uint32_t next = to_pace_.back();
    to_pace_.pop_back();
    const double pace = pace_of(next);
    if (pace == gates_[next].pace) continue;
    const std::uint32_t item = plan_->item_of_gate[next];
    const bool is_running = item != none && items_[item].phase == Phase::working;
    if (is_running) items_[item] = {age(item), now_, items_[item].life};
    gates_[next].pace = pace;
    if (is_running) schedule(item);
    const std::vector<std::uint32_t>& inputs = plan_->layout->gates[next].inputs;
    to_pace_.insert(to_pace_.end(), inputs.begin(), inputs.end());
  }
}

}  // namespace rel
