#pragma once

#include "runtime/structure/structure.hpp"

namespace rel {

// What the solvers ask of an item. Each throws, with the item's name, if its kind does not offer that.

/// Null for an item with a `fixed_failure`.
Law first_failure_of(const Node& item, const Scenario& scenario);

/// Throws if the item stays down once it has failed.
void require_repair(const Node& item);
ItemCycle long_run_of(const Node& item, const Scenario& scenario);

struct MarkovRates {
  double failure = 0;
  double repair = 0;
};
const ItemLaws& markov_laws_of(const Node& item, bool counts_stops);
MarkovRates markov_rates_of(const Node& item, const Scenario& scenario, bool counts_stops);

ItemEvents events_of(const Node& item, const Scenario& scenario, bool counts_stops);

}  // namespace rel
