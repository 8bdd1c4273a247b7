#pragma once

#include <cstdint>

#include "lang/eval/context.hpp"
#include "lang/program/column_names.hpp"

namespace rel::lang {

/// The cells of one column, which all the tables picked from its rows share.
class TableColumn {
public:
  virtual ~TableColumn() = default;

  /// Throws an Error if the cell has no reading.
  virtual Value at(std::size_t row) const = 0;
  /// The message of that Error, or of the whole column's.
  virtual std::optional<std::string> fault_at(std::size_t /*row*/) const { return std::nullopt; }
  /// Raises what was found wrong or doubtful in the column as a whole.
  virtual void before_use(const Context& /*context*/) const {}
  virtual bool holds_texts() const = 0;
  virtual Item shown(std::size_t row, const Context& context) const { return context.present_element(at(row)); }
};

/// Which rows of the columns a table holds, in its order.
using RowPositions = std::vector<std::uint32_t>;

struct TableValue {
  std::shared_ptr<const ColumnNames> names;
  std::vector<std::shared_ptr<const TableColumn>> columns;
  std::size_t size = 0;
  /// Null if it holds them all.
  std::shared_ptr<const RowPositions> picked;
  std::string caption;
  /// For a table from a file: its name, and where each row of the columns stands in it.
  std::string file_name;
  std::shared_ptr<const RowPositions> file_rows;
  std::size_t depth = 1;
  /// The first columns, which tell the rows apart in a chart.
  std::size_t key_columns = 1;
  /// The columns that have been made into lists, for as long as something holds those.
  mutable std::vector<std::weak_ptr<const List>> lists;

  std::size_t row_at(std::size_t position) const { return picked ? (*picked)[position] : position; }
  Value cell(std::size_t position, std::size_t column, const Context& context) const;
  Value column_list(std::size_t column, const Context& context) const;
  /// The rows at these positions, in that order.
  TablePtr with_rows(RowPositions positions) const;
  Table shown(const Context& context) const;
};

/// A table that is given row by row.
struct TableDraft {
  std::vector<std::string> headings;
  std::vector<std::vector<Value>> rows;
  std::string caption;
  /// For each column, if any is given: the digits to show beyond the usual.
  std::vector<int> extra_digits;
  /// As in `ColumnNames`.
  std::vector<std::string> labels;
  std::size_t key_columns = 1;
};
Value table_of(TableDraft draft);

/// A number at the point estimates, in a table that shows no bounds though its data have doubt.
Value point_value(double value, bool has_doubt, Dimension dimension = {});

/// A cell of a table that has no value for the reason `message`.
Value empty_cell(std::string message, std::string shown = {});

/// The table that holds these, if they are all rows of tables with the same headings; otherwise null.
TablePtr table_of_rows(const std::vector<Value>& rows, const Context& context);

}  // namespace rel::lang
