#pragma once

#include <optional>
#include <string_view>

#include "lang/input/tables/header.hpp"

namespace rel::lang {

/// A header that was found from the look of the rows, whatever its names.
struct Shape {
  /// It has no layout, and no body if no row looks like a header.
  Header header;
  char separator = no_separator;
  /// The share of the rows below it that have its width.
  double support = 0;
  /// Some column below it holds numbers or dates.
  bool has_values = false;
  bool has_only_values = false;
  std::size_t rows_below = 0;
};

/// With `header_row`, the row of that number is the header whatever it holds.
Shape find_shape(RowCursor& rows, char separator, std::optional<std::size_t> header_row);
/// Tries each separator, and takes the one that fits the rows best.
Shape find_shape(std::string_view text, std::string_view separators, const std::string& file_name,
                 std::optional<std::size_t> header_row);

/// A line of dashes, such as those that set a header off.
bool is_rule(const Row& row);
/// Whether the first rows below a header that was found by its names hold numbers where it says so.
bool is_borne_out(const Header& header, char separator);

}  // namespace rel::lang
