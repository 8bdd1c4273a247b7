#pragma once

#include "lang/eval/tables/table_value.hpp"
#include "lang/input/tables/records.hpp"

namespace rel::lang {

/// A table value as the reader of failure data takes it.
GivenTable as_given_table(const TablePtr& table);

/// That of the column's first number. A plain zero fits any.
Dimension dimension_of(const TableValue& table, const TableColumn& column);

}  // namespace rel::lang
