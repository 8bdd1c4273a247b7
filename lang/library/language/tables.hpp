#pragma once

#include "lang/eval/tables/table_value.hpp"
#include "lang/library/library.hpp"

namespace rel::lang {

/// Headings for the parts of a row: the argument `names`, or else the expressions as they were written.
std::vector<std::string> headings(const Call& call, const Expr* row, std::size_t width);

/// The labels that go with those headings, as `ColumnNames` takes them.
std::vector<std::string> labels_for(const Call& call, const Expr* row, std::size_t width);

/// A table, or the one that a list of rows makes; otherwise null.
TablePtr table_in(const Value& value, const Context& context);

/// The function `table`.
Value make_table(const Call& call);

}  // namespace rel::lang
