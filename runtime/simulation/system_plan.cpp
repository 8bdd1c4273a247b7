#include "runtime/simulation/system_plan.hpp"

#include <algorithm>
#include <map>

#include "runtime/core/error.hpp"
#include "runtime/simulation/long_run.hpp"
#include "runtime/structure/common_cause.hpp"
#include "runtime/structure/system.hpp"

namespace rel {
namespace {

using Form = Node::Form;
constexpr std::uint32_t none = LawTable::none;

/// The mean times that an item spends up and down in one cycle, and how long one of its stops is remembered.
struct Cycle {
  double up = 0;
  double down = 0;
  double fading = 0;
};

Cycle cycle_of(const SystemPlan& plan, const SystemPlan::Item& item) {
  const LifeLaw& life = plan.laws[item.life];
  const double renew_at = plan.type_of(item).renew_at;
  Cycle cycle{(std::isinf(renew_at) ? life.mean() : evaluate({.horizon = renew_at}, life)) / item.duty};
  for (const std::uint32_t stop : {item.repair, item.renewal}) {
    if (stop == none) continue;
    cycle.down = std::max(cycle.down, plan.laws[stop].mean());
    cycle.fading = std::max(cycle.fading, fading_time(plan.laws[stop]));
  }
  return cycle;
}

/// Which member of a standby group runs makes no difference if they are all alike and do not age.
bool has_interchangeable_members(const SystemPlan& plan, const Layout::Gate& group) {
  const std::uint32_t first = plan.item_of_gate[group.inputs.front()];
  return std::all_of(group.inputs.begin(), group.inputs.end(), [&](std::uint32_t member) {
    const std::uint32_t index = plan.item_of_gate[member];
    if (index == none || plan.outputs[member].size() > 1) return false;
    const SystemPlan::Item& item = plan.items[index];
    return item.life != none && plan.is_exponential(item) && std::isinf(item.renew_at) &&
           item.life == plan.items[first].life && item.repair == plan.items[first].repair;
  });
}

}  // namespace

SystemPlan::SystemPlan(std::shared_ptr<const Layout> of, std::size_t crew_count, std::vector<SpareStock> spares)
    : layout(std::move(of)),
      outputs(layout->outputs()),
      item_of_gate(layout->gates.size(), none),
      shares_a_spare(layout->gates.size()),
      crews(crew_count),
      stocks(std::move(spares)) {
  const Scenario point;
  require_causes_age_with_items(*layout, point);
  std::vector<bool> is_used(stocks.size());
  for (std::uint32_t gate = 0; gate < layout->gates.size(); ++gate) {
    for (const std::uint32_t output : outputs[gate]) {
      if (layout->gates[gate].is_shared_spare && layout->gates[output].form == Form::standby)
        shares_a_spare[output] = true;
    }
    if (layout->gates[gate].form != Form::item) continue;
    const ItemType& type = *layout->gates[gate].node->type;
    item_of_gate[gate] = static_cast<std::uint32_t>(items.size());
    Item& item =
        items.emplace_back(Item{.gate = gate, .life = laws.number_of(point.law(type.life)), .renew_at = type.renew_at});
    if (type.failure) {
      item.failure = type.failure->yes;
      fixed_items.push_back(item_of_gate[gate]);
    }
    if (crews == 0) continue;
    require_repairable_cause(*layout->gates[gate].node, point);
    item.repair = laws.number_of(point.law(type.repair));
    item.renewal = laws.number_of(point.law(type.renewal));
    const auto stock =
        std::find_if(stocks.begin(), stocks.end(), [&](const SpareStock& one) { return one.type == &type; });
    if (stock == stocks.end()) continue;
    item.stock = static_cast<std::uint32_t>(stock - stocks.begin());
    item.duty = stock->duty;
    item.idle_failures = stock->idle_rate * (1 - stock->duty);
    item.renew_at /= stock->duty;
    is_used[item.stock] = true;
  }
  if (std::find(is_used.begin(), is_used.end(), false) != is_used.end()) {
    throw Error("one of these stocks serves no item of the system",
                "a stock's `item` must be the object that the system's items are, or are copies of, and each needs one "
                "stock at most",
                "spares");
  }
}

bool SystemPlan::has_queue() const {
  const auto needs_crew = [](const Item& item) { return item.repair != none || item.renewal != none; };
  return static_cast<std::size_t>(std::count_if(items.begin(), items.end(), needs_crew)) > crews;
}

const MixedAges& SystemPlan::mixed_ages(std::size_t item) const {
  return *mixed_ages_.get([&] {
    std::map<const ItemType*, std::shared_ptr<const MixedAges>> of_type;
    std::vector<std::shared_ptr<const MixedAges>> all;
    for (const Item& one : items) {
      std::shared_ptr<const MixedAges>& known = of_type[&type_of(one)];
      if (!known && one.life != none) known = std::make_shared<MixedAges>(laws.shared(one.life), type_of(one).renew_at);
      all.push_back(known);
    }
    return all;
  })[item];
}

// With mixed ages, items that never meet are in their long run as soon as a stop has had time to fade. Crews, standby
// and stocks tie items together, and those ties take some cycles to form.
double settling_time(const SystemPlan& plan) {
  constexpr double cycles = 4;
  const bool has_queue = plan.has_queue();
  std::map<const ItemType*, Cycle> known;
  // For each gate, the time in which all that lies under it has had its turn.
  std::vector<double> turns(plan.layout->gates.size());
  double time = 0;
  double backlog = 0;
  for (const SystemPlan::Item& item : plan.items) {
    if (item.life == none) continue;
    if (item.stock == none) require_repair(*plan.layout->gates[item.gate].node);
    const auto [place, is_new] = known.try_emplace(&plan.type_of(item));
    if (is_new) place->second = cycle_of(plan, item);
    const Cycle& cycle = place->second;
    turns[item.gate] = cycle.up + cycle.down;
    time = std::max(time, cycle.fading);
    backlog += std::min(cycle.down, 100 * square(cycle.down) / turns[item.gate]);
    const bool is_regular = std::isfinite(item.renew_at) || !plan.is_exponential(item);
    // Where stops are short beside the life, the waits hardly change the mix of ages.
    if ((has_queue || item.stock != none) && is_regular)
      time = std::max(time, std::min(cycles * turns[item.gate], 1000 * cycle.fading));
  }
  // The time in which the crews would work off a queue of all the items that are often down.
  if (has_queue) time += cycles * backlog / static_cast<double>(plan.crews);
  for (std::size_t index = 0; index < turns.size(); ++index) {
    const Layout::Gate& gate = plan.layout->gates[index];
    const bool is_group = gate.form == Form::standby;
    for (const std::uint32_t input : gate.inputs)
      turns[index] = is_group ? turns[index] + turns[input] : std::max(turns[index], turns[input]);
    if (is_group && !has_interchangeable_members(plan, gate)) time = std::max(time, cycles * turns[index]);
  }
  for (const SpareStock& stock : plan.stocks) time = std::max(time, cycles * stock.period.value_or(0));
  return time;
}

}  // namespace rel
