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
};

struct Cell {
  std::string_view text;
  CellKind kind = CellKind::text;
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
};

/// The separator of a text with one column, and of a sheet.
constexpr char no_separator = '\n';

/// A `separator` of ' ' stands for any run of spaces.
std::unique_ptr<RowCursor> delimited_rows(std::string_view text, char separator, std::string file_name);

}  // namespace rel::lang
