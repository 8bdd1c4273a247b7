#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "lang/input/files.hpp"
#include "lang/input/tables/column_unit.hpp"
#include "lang/input/tables/condition_column.hpp"
#include "lang/input/tables/rows.hpp"
#include "runtime/estimation/observations.hpp"
#include "runtime/fleet/history.hpp"
#include "runtime/life/tests/unit_rows.hpp"

namespace rel::lang {

enum class DateOrder { dmy, mdy, ymd };
enum class DecimalMark { point, comma };
enum class OtherRows { survivors, skip };
enum class Duplicates { keep, skip };

/// Each option is the language's argument of the same name, and errors give that name as their subject.
struct TableOptions {
  std::filesystem::path path;
  /// What messages call the file; the path if empty.
  std::string shown_name;
  std::optional<std::string> sheet, encoding;
  std::optional<DecimalMark> decimal;
  /// Picks the rows whose column `where` holds one of `equals`.
  std::optional<std::string> where;
  std::vector<std::string> equals;
  /// The number of the header's row, where it is not to be searched for.
  std::optional<std::size_t> header;
  /// No argument: takes the numbers under a header whose unit `was_plain` as they stand.
  bool keeps_plain_headers = false;
  /// The name of `unit`, which the caller applies; empty if it is a multiple such as `1000 h`.
  std::optional<std::string> given_unit;
};

struct RecordOptions {
  TableOptions table;
  /// Column names, but for `as_of`, which is a date. `from` and `to` bound an inspection interval.
  std::optional<std::string> time, state, count, start, end, from, to, as_of;
  std::vector<std::string> failed;
  std::optional<DateOrder> dates;
  /// What the rows not picked are. It must be given with `where`.
  std::optional<OtherRows> others;
  /// Columns of counts, or with no other time two columns of times.
  std::optional<std::string> failures, survivors;
  std::optional<std::string> exposure;
  std::vector<std::string> ignore;
  bool skip_incomplete = false;
  /// The column of the ages at which units came under watch; or of dates, beside `start`.
  std::optional<std::string> entry;
  /// With `asset`, the rows are work orders on units that are repaired.
  std::optional<std::string> asset, retired;
  std::optional<Duplicates> duplicates;
  /// No argument: the columns that factors may name. The table need not have them.
  std::vector<std::string> conditions;
};

/// What a file says that its numbers are in.
struct StatedUnit {
  /// As the language spells it.
  std::string name;
  /// The header's multiplier, which has been applied.
  double factor = 1;
  /// The numbers are differences of dates, or a table's quantities, and so have no unit of their own to contradict.
  bool is_converted = false;
  /// As in `Heading`.
  bool was_plain = false;
};

/// Failures in a running time, where the ages of the units are not known.
struct Exposure {
  double failures = 0;
  double time = 0;
};

/// The parts of a `History`.
struct Repairs {
  std::vector<History::Unit> units;
  std::vector<History::Event> events;
};

struct Records {
  Observations observations;
  /// The same in the order of the file, if it has entries or conditions.
  UnitRows units;
  std::vector<ConditionColumn> conditions;
  /// The headers of the columns that could be conditions.
  std::vector<std::string> other_columns;
  /// In place of the observations.
  std::optional<Exposure> exposure;
  std::optional<Repairs> repairs;
  std::optional<StatedUnit> unit;
  /// The positions of the columns that were read.
  std::vector<std::size_t> columns;
  /// The data rows that were used.
  std::size_t rows = 0;
  /// Every guess that was made, as short phrases.
  std::vector<std::string> notes;
  /// Whole messages, which start with the file's name.
  std::vector<std::string> warnings;
};

struct NumberColumn {
  std::vector<double> values;
  std::optional<StatedUnit> unit;
  /// A rate or a `%` in the header, which has not been applied.
  std::optional<ColumnUnit> unapplied_unit;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// A table that is already in columns, with numbers as a workbook has them and dates as year-month-day.
struct GivenTable {
  std::vector<std::string> names;
  /// For each column, the unit that its numbers have been put in; empty if they are plain.
  std::vector<std::string> units;
  std::unique_ptr<RowCursor> rows;
};

/// Failure data from a delimited text file or an .xlsx workbook.
Records read_records(const RecordOptions& options, const FileProvider& files);
Records read_records(const RecordOptions& options, std::string bytes);
Records read_records(const RecordOptions& options, GivenTable table);

NumberColumn read_column(const TableOptions& options, const std::string& column, std::string bytes);

}  // namespace rel::lang
