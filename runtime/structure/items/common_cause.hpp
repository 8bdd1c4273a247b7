#pragma once

#include "runtime/structure/layout.hpp"

namespace rel {

/// The beta-factor model: each of some like items, in series with one cause that takes the share `beta` of their
/// failures.
std::vector<Structure> common_cause(const std::vector<Structure>& items, double beta);

// The cause is an item of its own, with its own age. That shares out the failures rightly only while it is as old as
// every item of its group, or age does not matter. These two checks throw where that is not so.

/// For any question in which the item's repair counts.
void require_repairable_cause(const Node& item, const Scenario& scenario);
/// For a structure with standby, whose members age at different paces.
void require_causes_age_with_items(const Layout& layout, const Scenario& scenario);

}  // namespace rel
