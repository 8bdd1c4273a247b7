#pragma once

#include <vector>

#include "lang/input/tables/column_profile.hpp"

namespace rel::lang {

/// Watches the columns that a reading of failure data leaves out, and warns of those whose contents could change it.
/// A header can only add to the evidence of the contents, or say that a column is something else.
class UnusedColumns {
public:
  explicit UnusedColumns(DataTable& table);

  /// For the table's current row.
  void add(const RowReading& reading) {
    if (!profiles_.empty()) add_row(reading);
  }
  /// After the last row: names them all in a note, and warns of the doubtful ones.
  void report();

private:
  void add_row(const RowReading& reading);
  /// The warning, or nothing.
  std::string doubt_about(const ColumnProfile& profile) const;
  bool surely_names_units(const ColumnProfile& profile) const;
  bool may_name_units(const ColumnProfile& profile) const;
  bool may_be_state(const ColumnProfile& profile) const;
  bool may_be_counts(const ColumnProfile& profile) const;
  bool may_be_times(const ColumnProfile& profile) const;
  std::string advice_on_counts(const std::string& name) const;
  std::string advice_on_entry(const ColumnProfile& profile) const;

  DataTable& table_;
  std::vector<ColumnProfile> profiles_;
  /// Each row is one unit; and the file has nothing to tell failures from survivors.
  bool rows_are_units_;
  bool lacks_state_;
  std::size_t rows_ = 0;
  double sum_of_times_ = 0;
  /// Rows that are later than the one above, and that have another start.
  std::size_t later_rows_ = 0;
  std::size_t changes_of_start_ = 0;
  RowReading last_;
};

}  // namespace rel::lang
