#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rel::lang {

enum class CellKind : unsigned char {
  text,
  /// A workbook's number, whose decimal mark is always a point.
  number,
  /// A workbook's error value or a formula with no saved result.
  broken,
  /// A cell of a table value that has no reading. Its text says why.
  unreadable,
};

struct Cell {
  std::string_view text;
  CellKind kind = CellKind::text;
  /// A workbook shows the number as a percentage, and stores the share itself.
  bool is_percentage = false;
};

/// The cells are trimmed, and stay valid until their cursor moves or is destroyed.
struct Row {
  /// The line of a text file or the row of a sheet, from 1.
  std::size_t number = 0;
  /// Separators on the further lines of quoted cells. Many of them suggest rows swallowed by a stray quote.
  std::size_t quoted_separators = 0;
  std::vector<Cell> cells;

  Cell operator[](std::size_t column) const { return column < cells.size() ? cells[column] : Cell{}; }
};

/// A place among the rows of a text or a sheet, which must outlive it.
class RowCursor {
public:
  virtual ~RowCursor() = default;
  /// Moves to the next row that is not blank; false at the end.
  virtual bool next(Row& row) = 0;
  /// A cursor at the same place, for looking ahead.
  virtual std::unique_ptr<RowCursor> clone() const = 0;
  /// Roughly how many rows there are in all.
  virtual std::size_t expected_rows() const = 0;
  /// For a caller that reads some lines by itself, and then skips them. A sheet has no text.
  virtual std::string_view unread_text() const { return {}; }
  virtual void skip_text(std::size_t /*bytes*/, std::size_t /*lines*/) {}
  /// Says that the row just read is the header, under whose names the cells of a short row may stand.
  virtual void take_as_header() {}
};

/// The separator of a text with one column, and of a sheet.
constexpr char no_separator = '\n';

/// Any run of spaces and tabs.
constexpr char any_gap = ' ';
/// A run with a tab or with two spaces, so that a cell may hold several words.
constexpr char wide_gap = '\v';

constexpr bool is_gap(char separator) { return separator == any_gap || separator == wide_gap; }

std::unique_ptr<RowCursor> delimited_rows(std::string_view text, char separator, std::string file_name);
std::unique_ptr<RowCursor> aligned_rows(std::string_view text, char gap, std::string file_name);

inline std::unique_ptr<RowCursor> text_rows(std::string_view text, char separator, const std::string& file_name) {
  return is_gap(separator) ? aligned_rows(text, separator, file_name) : delimited_rows(text, separator, file_name);
}

/// Estimated from the opening of the text.
std::size_t expected_lines(std::string_view text);
/// Throws the error of the limit `columns`.
[[noreturn]] void refuse_wide_row(const std::string& file_name, std::size_t line);

}  // namespace rel::lang
