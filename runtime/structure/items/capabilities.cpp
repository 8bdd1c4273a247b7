#include "runtime/structure/items/capabilities.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/structure/items/common_cause.hpp"

namespace rel {
namespace {

[[noreturn]] void refuse_exact(const Node& item, std::string_view reason) {
  throw NeedsSimulation(fmt::format("this has no exact solution, because `{}` {}", item.name, reason));
}

}  // namespace

Law first_failure_of(const Node& item, const Scenario& scenario) {
  Law life = item.type->first_failure(scenario);
  if (!life && !item.type->fixed_failure()) refuse_exact(item, item.type->peculiarity());
  return life;
}

void require_repair(const Node& item) {
  if (item.type->is_repaired() || item.type->fixed_failure()) return;
  throw Error(fmt::format("`{}` has no `repair` law, so it has no long run", item.name),
              "give it one, as in `repair = exponential(mean = 8 h)`");
}

ItemCycle long_run_of(const Node& item, const Scenario& scenario) {
  require_repair(item);
  require_repairable_cause(item, scenario);
  const std::optional<ItemCycle> cycle = item.type->long_run(scenario, item.name);
  if (!cycle) refuse_exact(item, item.type->peculiarity());
  return *cycle;
}

const ItemLaws& markov_laws_of(const Node& item, bool counts_stops) {
  const ItemLaws* laws = item.type->markov_laws(counts_stops);
  if (!laws) refuse_exact(item, item.type->peculiarity());
  return *laws;
}

MarkovRates markov_rates_of(const Node& item, const Scenario& scenario, bool counts_stops) {
  const auto rate_of = [&](const Life& life, std::string_view otherwise) {
    const Law law = life.under(scenario);
    if (law->form().family != Family::exponential) refuse_exact(item, otherwise);
    return 1 / law->mean();
  };
  const ItemLaws& laws = markov_laws_of(item, counts_stops);
  MarkovRates rates{rate_of(laws.life, "has a life that is not exponential")};
  if (counts_stops && laws.repair) rates.repair = rate_of(laws.repair, "has a repair time that is not exponential");
  return rates;
}

ItemEvents events_of(const Node& item, const Scenario& scenario, bool counts_stops) {
  std::optional<ItemEvents> events = item.type->events(scenario, counts_stops);
  if (!events)
    throw Error(fmt::format("this cannot be simulated, because `{}` {}", item.name, item.type->peculiarity()));
  if (counts_stops) require_repairable_cause(item, scenario);
  return std::move(*events);
}

}  // namespace rel
