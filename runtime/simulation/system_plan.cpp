#include "runtime/simulation/system_plan.hpp"

#include <algorithm>
#include <map>

#include "runtime/core/error.hpp"
#include "runtime/structure/items/capabilities.hpp"
#include "runtime/structure/items/common_cause.hpp"

namespace rel {
namespace {

using Form = Node::Form;
constexpr std::uint32_t none = LawTable::none;

}  // namespace

SystemPlan::SystemPlan(std::shared_ptr<const Layout> of, std::size_t crew_count, std::vector<SpareStock> spares,
                       const Scenario& scenario)
    : layout(std::move(of)),
      outputs(layout->outputs()),
      item_of_gate(layout->gates.size(), none),
      shares_a_spare(layout->gates.size()),
      crews(crew_count),
      stocks(std::move(spares)) {
  layout->require_only_memory_of({Form::standby}, "a simulation");
  require_causes_age_with_items(*layout, scenario);
  std::vector<bool> is_used(stocks.size());
  for (std::uint32_t gate = 0; gate < layout->gates.size(); ++gate) {
    for (const std::uint32_t output : outputs[gate]) {
      if (layout->gates[gate].is_shared_spare && layout->gates[output].form == Form::standby)
        shares_a_spare[output] = true;
    }
    if (layout->gates[gate].form != Form::item) continue;
    const ItemType& type = *layout->gates[gate].node->type;
    item_of_gate[gate] = static_cast<std::uint32_t>(items.size());
    const ItemEvents events = events_of(*layout->gates[gate].node, scenario, crews > 0);
    Item& item = items.emplace_back(Item{.gate = gate,
                                         .life = laws.number_of(events.life),
                                         .repair = laws.number_of(events.repair),
                                         .renewal = laws.number_of(events.renewal),
                                         .running_renew_at = events.renew_at,
                                         .renew_at = events.renew_at,
                                         .failure = events.failure});
    if (!events.life) fixed_items.push_back(item_of_gate[gate]);
    if (crews == 0) continue;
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
      if (!known && one.life != none) {
        known = std::make_shared<MixedAges>(laws.shared(one.life), one.running_renew_at,
                                            one.repair == none ? nullptr : laws.shared(one.repair));
      }
      all.push_back(known);
    }
    return all;
  })[item];
}

}  // namespace rel
