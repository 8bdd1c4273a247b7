#include "runtime/simulation/system_state.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"

namespace rel {
namespace {

using Form = Node::Form;
constexpr std::uint32_t none = LawTable::none;

}  // namespace

SystemPlan::SystemPlan(std::shared_ptr<const Layout> of, std::size_t crew_count, std::vector<SpareStock> spares)
    : layout(std::move(of)),
      outputs(layout->outputs()),
      item_of_gate(layout->gates.size(), none),
      crews(crew_count),
      stocks(std::move(spares)) {
  const Scenario point;
  std::vector<bool> is_used(stocks.size());
  for (std::uint32_t gate = 0; gate < layout->gates.size(); ++gate) {
    if (layout->gates[gate].form != Form::item) continue;
    const ItemType& type = *layout->gates[gate].node->type;
    const auto stock = static_cast<std::uint32_t>(
        std::find_if(stocks.begin(), stocks.end(), [&](const SpareStock& one) { return one.type == &type; }) -
        stocks.begin());
    if (stock < stocks.size()) is_used[stock] = true;
    item_of_gate[gate] = static_cast<std::uint32_t>(items.size());
    items.push_back({gate, laws.number_of(point.law(type.life)), laws.number_of(point.law(type.repair)),
                     laws.number_of(point.law(type.renewal)), stock < stocks.size() ? stock : none, type.renew_at,
                     type.failure.value_or(Chance{}).yes});
    fixed_items += type.failure ? 1 : 0;
  }
  if (std::find(is_used.begin(), is_used.end(), false) != is_used.end()) {
    throw Error("one of these stocks serves no item of the system",
                "a stock's `item` must be the object that the system's items are, or are copies of, and each needs one "
                "stock at most",
                "spares");
  }
}

SystemState::SystemState(const SystemPlan& plan, RunDraws& draws, bool fails_by_itself)
    : plan_(&plan),
      draws_(&draws),
      fails_by_itself_(fails_by_itself),
      gates_(plan.layout->gates.size()),
      items_(plan.items.size(), {.phase = Phase::lost}),
      timers_(plan.items.size() + plan.stocks.size()),
      queue_(plan.items.size()) {
  for (const SpareStock& stock : plan.stocks) stocks_.push_back({stock.size, Ring(plan.items.size())});
  for (std::size_t index = 0; index < gates_.size(); ++index) {
    const Layout::Gate& gate = plan.layout->gates[index];
    for (const std::uint32_t input : gate.inputs) gates_[index].working += gates_[input].is_up ? 1 : 0;
    gates_[index].is_up = gate.form == Form::item || gate.form == Form::standby ||
                          Layout::works(gate.form, gate.needed, gates_[index].working);
  }
  for (std::size_t index = gates_.size() - 1; plan.layout->has_standby && index-- > 0;)
    update_pace(static_cast<std::uint32_t>(index));
  unsettled_.reserve(gates_.size());
  fresh_gates_ = gates_;
}

bool SystemState::happens(double chance, double favoured) {
  if (chance <= 0 || chance >= 1) return chance > 0;
  const double sampled = favours_failure ? std::max(chance, favoured) : chance;
  const bool does = draws_->stream.uniform() < sampled;
  weight *= does ? chance / sampled : (1 - chance) / (1 - sampled);
  return does;
}

void SystemState::start() {
  now_ = 0;
  weight = 1;
  busy_crews_ = failed_ = 0;
  gates_ = fresh_gates_;
  timers_.clear();
  queue_.clear();
  for (std::size_t stock = 0; stock < stocks_.size(); ++stock) {
    stocks_[stock].on_shelf = plan_->stocks[stock].size;
    stocks_[stock].waiting.clear();
    stocks_[stock].returns.clear();
    timers_.set(items_.size() + stock, plan_->stocks[stock].period.value_or(infinity));
  }
  for (std::uint32_t item = 0; item < items_.size(); ++item) make_new(item);
  for (std::uint32_t item = 0; plan_->fixed_items > 0 && item < items_.size(); ++item) {
    if (happens(plan_->items[item].failure, 0.5 / static_cast<double>(plan_->fixed_items)))
      take_down(item, Phase::failed);
  }
  settle_standbys();
}

void SystemState::make_new(std::uint32_t item) {
  const std::uint32_t life = plan_->items[item].life;
  items_[item] = {0, now_, fails_by_itself_ && life != none ? draws_->times[life].next() : infinity};
  schedule(item);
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
    take_down(slot, items_[slot].life <= plan_->items[slot].renew_at ? Phase::failed : Phase::renewing);
  } else {
    bring_up(slot);
    queue_.empty() ? void(--busy_crews_) : begin_work(queue_.pop());
  }
  settle_standbys();
}

void SystemState::fail(std::size_t item, double time) {
  now_ = time;
  take_down(static_cast<std::uint32_t>(item), Phase::failed);
  settle_standbys();
}

/// Whether putting in the new item takes no time.
bool SystemState::is_swapped(std::uint32_t item) const {
  const SystemPlan::Item& plan = plan_->items[item];
  return (plan.stock != none && !plan_->stocks[plan.stock].period) ||
         (items_[item].phase == Phase::failed ? plan.repair : plan.renewal) == none;
}

void SystemState::take_down(std::uint32_t item, Phase phase) {
  const SystemPlan::Item& plan = plan_->items[item];
  const bool is_lost = phase == Phase::failed && plan.repair == none && plan.stock == none;
  items_[item].phase = is_lost ? Phase::lost : phase;
  bool has_spare = true;
  if (plan.stock != none) {
    StockState& stock = stocks_[plan.stock];
    if (!plan_->stocks[plan.stock].period) {
      stock.returns.push(now_ + draws_->times[plan.repair].next());
      timers_.set(items_.size() + plan.stock, stock.returns.first());
    }
    has_spare = stock.on_shelf > 0;
    has_spare ? void(--stock.on_shelf) : stock.waiting.push(item);
  }
  if (!is_lost && has_spare && is_swapped(item)) {
    make_new(item);
    return;
  }
  if (phase == Phase::failed) ++failed_;
  set_gate(plan.gate, false);
  is_lost || !has_spare ? timers_.set(item, infinity) : seek_crew(item);
}

void SystemState::bring_up(std::uint32_t item) {
  if (items_[item].phase == Phase::failed) --failed_;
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

void SystemState::begin_work(std::uint32_t item) {
  const SystemPlan::Item& plan = plan_->items[item];
  timers_.set(item, now_ + draws_->times[items_[item].phase == Phase::failed ? plan.repair : plan.renewal].next());
}

void SystemState::restock(std::size_t index) {
  StockState& stock = stocks_[index];
  const auto& period = plan_->stocks[index].period;
  stock.on_shelf = period ? infinity : stock.on_shelf + 1;
  if (!period) stock.returns.pop();
  timers_.set(items_.size() + index, period ? now_ + *period : stock.returns.first());
  for (; stock.on_shelf > 0 && !stock.waiting.empty(); --stock.on_shelf) {
    const std::uint32_t item = stock.waiting.pop();
    is_swapped(item) ? bring_up(item) : seek_crew(item);
  }
  // A delivery serves all that wait, and fills the shelf besides.
  if (period) stock.on_shelf = plan_->stocks[index].size;
}

void SystemState::set_gate(std::uint32_t gate, bool is_up) {
  gates_[gate].is_up = is_up;
  // Changes are passed on in the order in which they happen, so that no count runs below zero.
  for (std::size_t next = 0;; ++next) {
    for (const std::uint32_t output : plan_->outputs[gate]) {
      GateState& state = gates_[output];
      const Layout::Gate& plan = plan_->layout->gates[output];
      state.working += is_up ? 1 : -1;
      if (plan.form == Form::standby) {
        unsettled_.push_back(output);
      } else if (const bool works = Layout::works(plan.form, plan.needed, state.working); works != state.is_up) {
        state.is_up = works;
        if (!plan_->outputs[output].empty()) changed_.emplace_back(output, works);
      }
    }
    if (next == changed_.size()) break;
    std::tie(gate, is_up) = changed_[next];
  }
  changed_.clear();
}

// A change-over waits until the event has reached all the members, and inner groups go first.
void SystemState::settle_standbys() {
  while (!unsettled_.empty()) {
    const std::uint32_t index = *std::min_element(unsettled_.begin(), unsettled_.end());
    std::erase(unsettled_, index);
    const Layout::Gate& gate = plan_->layout->gates[index];
    GateState& state = gates_[index];
    const std::int32_t before = state.running;
    const auto working = static_cast<std::int32_t>(state.working);
    if (before >= 0 && gates_[gate.inputs[before]].is_up) continue;
    const bool starts_another =
        before < 0 ? working > -1 - before : working > 0 && !happens(1 - gate.node->switch_works, 0.25);
    const auto is_sound = [&](std::uint32_t member) { return gates_[member].is_up; };
    state.running = starts_another
                        ? static_cast<std::int32_t>(std::find_if(gate.inputs.begin(), gate.inputs.end(), is_sound) -
                                                    gate.inputs.begin())
                        : -1 - working;
    for (const std::int32_t member : {before, state.running}) {
      if (member >= 0) update_pace(gate.inputs[member]);
    }
    if (starts_another != state.is_up) set_gate(index, starts_another);
  }
}

void SystemState::update_pace(std::uint32_t top) {
  for (to_pace_.push_back(top); !to_pace_.empty();) {
    const std::uint32_t gate = to_pace_.back();
    to_pace_.pop_back();
    double pace = 0;
    for (const std::uint32_t output : plan_->outputs[gate]) {
      const Layout::Gate& plan = plan_->layout->gates[output];
      const bool waits =
          plan.form == Form::standby && (gates_[output].running < 0 || plan.inputs[gates_[output].running] != gate);
      pace = std::max(pace, gates_[output].pace * (waits ? plan.node->dormant : 1));
    }
    if (pace == gates_[gate].pace) continue;
    const std::uint32_t item = plan_->item_of_gate[gate];
    const bool is_running = item != none && items_[item].phase == Phase::working;
    if (is_running) items_[item] = {age(item), now_, items_[item].life};
    gates_[gate].pace = pace;
    if (is_running) schedule(item);
    const std::vector<std::uint32_t>& inputs = plan_->layout->gates[gate].inputs;
    to_pace_.insert(to_pace_.end(), inputs.rbegin(), inputs.rend());
  }
}

}  // namespace rel
