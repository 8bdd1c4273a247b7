#pragma once

#include "lang/input/tables/table.hpp"

namespace rel::lang {

/// The histories of repaired units, from a row for each failure or other sighting, in any order.
Records read_work_orders(const RecordOptions& options, DataTable& table);

}  // namespace rel::lang
