#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/table.hpp"

namespace rel::lang {

/// Reads a table's numeric columns, which share one decimal mark, and finds the unit that they state.
class NumberReader {
public:
  NumberReader(DataTable& table, std::vector<Column> columns, std::optional<DecimalMark> given);

  /// The number in the current row.
  double read(const Column& column) {
    const Cell cell = table_.cell(column);
    double value = 0;
    if (parse_short_decimal(cell.text, cell.kind == CellKind::number ? '.' : fast_mark_, value)) {
      if (column.role != Role::count) has_bare_numbers_ = true;
      return value;
    }
    return read_slowly(column, cell);
  }

  /// The mark under which plain digits need no more checks: a digit while only whole numbers are safe,
  /// and none until a plain number has been read.
  std::optional<char> plain_mark() const { return has_bare_numbers_ ? std::optional(fast_mark_) : std::nullopt; }

  /// After the last row: the unit in the header or in the cells, which must agree.
  std::optional<std::string> unit(const Column& column);

private:
  double read_slowly(const Column& column, Cell cell);
  void read_suffix(const Column& column, Cell cell, const NumberText& number);
  void adopt(DecimalMark mark);
  bool other_mark_may_occur(char other) const;
  void settle_mark(const Column& column, Cell cell, const NumberText& number);
  [[noreturn]] void refuse_ambiguous(const Column& column, Cell cell, const NumberText& number,
                                     const char* reason) const;

  DataTable& table_;
  std::vector<Column> columns_;
  std::optional<DecimalMark> given_;
  /// The mark of values such as `1,234`, once the whole table has been asked.
  std::optional<DecimalMark> settled_;
  /// The mark that the fast path takes; a digit while there is none.
  char fast_mark_ = '0';
  bool has_mixed_marks_ = false;
  bool has_bare_numbers_ = false;
  std::string last_suffix_;
  std::optional<std::string> cell_unit_;
  RowTally clock_rows_;
  double longest_clock_ = 0;
};

}  // namespace rel::lang
