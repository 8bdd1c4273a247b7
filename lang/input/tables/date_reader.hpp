#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/date_text.hpp"
#include "lang/input/tables/table.hpp"

namespace rel::lang {

/// Reads a table's date columns, which share one order of day and month. Dates are seconds since 1970.
class DateReader {
public:
  DateReader(DataTable& table, std::vector<Column> columns, std::optional<DateOrder> given);

  /// The date in the current row.
  double read(const Column& column) { return read_parsed(column, parse_date(table_.cell(column).text)); }
  double read_parsed(const Column& column, const std::optional<DateText>& date);
  double read_as_of(const std::string& text) const;

private:
  void infer_order();
  double read_day_number(const Column& column, std::string_view text);

  DataTable& table_;
  std::vector<Column> columns_;
  bool order_given_;
  bool inferred_ = false;
  /// The orders that fit every date in the table.
  std::vector<DateOrder> orders_;
  bool has_date_cells_ = false;
  bool has_text_dates_ = false;
  bool warned_of_mixture_ = false;
  bool noted_short_years_ = false;
  bool noted_offsets_ = false;
  bool warned_of_day_numbers_ = false;
};

}  // namespace rel::lang
