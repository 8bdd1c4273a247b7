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
    return read_plain(column, cell, value) ? value : read_parsed(column, cell, parse_number(cell.text));
  }
  /// The two steps of `read`, for a caller that must see whether a cell is a number at all.
  bool read_plain(const Column& column, const Cell& cell, double& value) {
    const char mark = cell.kind == CellKind::number ? '.' : fast_mark_;
    if (!parse_short_decimal(cell.text, mark, value) && !parse_with_known_mark(cell.text, mark, value)) return false;
    return styles_[column.index].has_bare_numbers = true;
  }
  double read_parsed(const Column& column, Cell cell, const NumberText& number);

  /// The mark under which plain digits need no more checks: a digit while only whole numbers are safe,
  /// and none until a plain number has been read.
  std::optional<char> plain_mark(const Column& column) const {
    return styles_[column.index].has_bare_numbers ? std::optional(fast_mark_) : std::nullopt;
  }

  /// After the last row: the unit that the cells state. A `%` has been applied already.
  std::optional<std::string> unit_in_cells(const Column& column);
  /// After the last row: the unit in the header or in the cells, which must agree.
  std::optional<std::string> unit(const Column& column);
  /// The same for columns of ages, which must all have one unit and one multiplier.
  std::optional<StatedUnit> common_unit(const std::vector<Column>& ages);

private:
  /// What the cells of one column have said of their unit.
  struct Style {
    bool has_bare_numbers = false;
    std::string last_suffix;
    std::optional<std::string> unit;
    std::string currency;
    RowTally clock_rows;
    double longest_clock = 0;
  };
  /// What all the rows say of the decimal mark.
  struct Survey {
    std::optional<DecimalMark> mark;
    std::vector<bool> has_whole_numbers;
  };

  double under_mark(const Column& column, Cell cell, const NumberText& number);
  void read_currency(const Column& column, Cell cell, const NumberText& number);
  const Survey& survey();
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
  std::optional<Survey> survey_;
  /// By the index of the column.
  std::vector<Style> styles_;
};

}  // namespace rel::lang
