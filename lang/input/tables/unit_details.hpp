#pragma once

#include "lang/input/tables/condition_reader.hpp"
#include "lang/input/tables/date_reader.hpp"

namespace rel::lang {

/// Keeps what `Observations` have no place for: the age at which each row's units came under watch, and their
/// conditions.
class UnitDetails {
public:
  UnitDetails(DataTable& table, const std::vector<Column>& conditions, const std::vector<Column>& numeric,
              std::optional<DecimalMark> decimal, Records& records);

  /// For the units that the current row has added to the observations. Where times are dates, `start` is the row's
  /// first.
  void add(NumberReader& numbers, DateReader& dates, std::optional<double> start) {
    if (is_wanted_) add_new_units(numbers, dates, start);
  }

  /// After the last row.
  void report();

private:
  void add_new_units(NumberReader& numbers, DateReader& dates, std::optional<double> start);
  double read_entry(NumberReader& numbers, DateReader& dates, std::optional<double> start);
  void add_row(UnitRow row);

  DataTable& table_;
  Records& records_;
  std::optional<Column> entry_;
  std::vector<ConditionReader> conditions_;
  bool is_wanted_;
  std::size_t failures_ = 0, survivors_ = 0, intervals_ = 0;
  RowTally late_;
};

}  // namespace rel::lang
