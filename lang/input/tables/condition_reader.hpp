#pragma once

#include <array>

#include "lang/input/tables/condition_column.hpp"
#include "lang/input/tables/number_reader.hpp"

namespace rel::lang {

/// The columns that `names` stand for, among those that hold no times, states or counts. A spare one gets its role.
std::vector<Column> claim_conditions(DataTable& table, const std::vector<std::string>& names);

/// Gathers one column of conditions. It refuses nothing, since no estimate of these data may use it.
class ConditionReader {
public:
  /// The `numeric` columns of the table are evidence of its decimal mark.
  ConditionReader(DataTable& table, Column column, std::vector<Column> numeric, std::optional<DecimalMark> decimal);

  /// Enters the current row's cell.
  void add();
  ConditionColumn take() { return std::move(kept_); }

private:
  double number_in(const Cell& cell);
  double parse(const Cell& cell);
  void give_up_spellings();
  Error fault(std::string_view what, const std::string& help) const;

  DataTable& table_;
  Column column_;
  NumberReader numbers_;
  ConditionColumn kept_;
  std::array<std::uint8_t, 256> guesses_{};
  bool has_cells_with_unit_ = false;
  bool has_bare_numbers_ = false;
};

}  // namespace rel::lang
