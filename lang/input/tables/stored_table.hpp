#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/column_unit.hpp"
#include "lang/input/tables/records.hpp"
#include "lang/input/tables/text_column.hpp"

namespace rel::lang {

struct WholeTableOptions {
  TableOptions table;
  std::optional<DateOrder> dates;
  /// Columns to keep as texts, whatever they hold.
  std::vector<std::string> texts;
  /// Further spellings of an empty cell.
  std::vector<std::string> empty;
};

/// Why a cell or a column has no reading. The message starts with the file and the row.
struct ReadingFault {
  std::string message;
  std::string help;
};

/// Its faults and warnings are for whoever uses it: a column that a study leaves alone can do no harm.
struct StoredColumn {
  enum class Kind { numbers, dates, texts };

  std::string name;
  Kind kind = Kind::numbers;
  /// As the file has them, or seconds since 1970. An empty or faulty cell is not a number.
  std::vector<double> numbers;
  TextColumn texts;
  ColumnUnit unit;
  std::optional<ReadingFault> fault;
  /// By the position of the row.
  std::map<std::size_t, ReadingFault> faulty_cells;
  std::vector<std::string> warnings;
};

struct StoredTable {
  std::string file_name;
  std::vector<StoredColumn> columns;
  /// Where each row stands in the file.
  std::vector<std::uint32_t> row_numbers;
  /// As in `Records`.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// Every column of a delimited text file or an .xlsx workbook.
StoredTable read_whole_table(const WholeTableOptions& options, std::string bytes);

}  // namespace rel::lang
