#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "lang/input/files.hpp"
#include "runtime/estimation/observations.hpp"

namespace rel::lang {

enum class DateOrder { dmy, mdy, ymd };
enum class DecimalMark { point, comma };
enum class OtherRows { survivors, skip };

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
};

struct RecordOptions {
  TableOptions table;
  /// Column names, but for `as_of`, which is a date. `from` and `to` bound an inspection interval.
  std::optional<std::string> time, state, count, start, end, from, to, as_of;
  std::vector<std::string> failed;
  std::optional<DateOrder> dates;
  /// What the rows not picked are. It must be given with `where`.
  std::optional<OtherRows> others;
};

struct Records {
  Observations observations;
  /// The unit that the file states: s, min, h, day, week, month, year, cycle or km.
  std::optional<std::string> unit;
  /// The times are differences of dates, in hours.
  bool from_dates = false;
  /// The data rows that were used.
  std::size_t rows = 0;
  /// Every guess that was made, as short phrases.
  std::vector<std::string> notes;
  /// Whole messages, which start with the file's name.
  std::vector<std::string> warnings;
};

struct NumberColumn {
  std::vector<double> values;
  std::optional<std::string> unit;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// Failure data from a delimited text file or an .xlsx workbook.
Records read_records(const RecordOptions& options, const FileProvider& files);
Records read_records(const RecordOptions& options, std::string bytes);

NumberColumn read_column(const TableOptions& options, const std::string& column, std::string bytes);

}  // namespace rel::lang
