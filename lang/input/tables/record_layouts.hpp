#pragma once

#include <vector>

#include "lang/input/tables/table.hpp"

namespace rel::lang {

/// The ways in which a table may hold failure data under these arguments, the likeliest first.
/// Throws if the arguments contradict each other.
std::vector<Layout> layouts_for(const RecordOptions& options);

/// Gives roles to the columns that their contents show and their names do not, and refuses a layout that they put in
/// doubt.
void settle_layout(DataTable& table, const RecordOptions& options);

}  // namespace rel::lang
