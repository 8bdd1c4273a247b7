#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/column_match.hpp"
#include "lang/input/tables/rows.hpp"

namespace rel::lang {

/// The row that best names the wanted columns.
struct Header {
  /// Stands just after the header; null if there are no rows.
  std::unique_ptr<RowCursor> body;
  std::size_t row = 0;
  std::vector<std::string> names;
  std::size_t rows_above = 0;
  /// The cells of the row just above it, if that is not blank.
  std::vector<std::string> row_above;
  /// A row above the header that has a number where the main column is.
  std::optional<std::size_t> data_above;
  bool is_found_by_shape = false;
  Layout layout;
  /// For each wanted column, the columns that fit it equally well.
  std::vector<std::vector<std::size_t>> matches;

  std::size_t columns_found() const;
  bool is_complete() const;
  bool fits_better_than(const Header& other) const;
};

/// Gives the header the first layout that fits its names, or else the last, whose lack an error will report.
void choose_layout(Header& header, const std::vector<Layout>& layouts);

/// Searches by the names of the wanted columns. If none fits, the result is the row that comes nearest.
Header find_header(RowCursor& rows, const std::vector<Layout>& layouts);

/// Throws unless every required column is found, and none twice.
void check_header(const Header& header, const std::string& file_name, const std::string& further_help);

}  // namespace rel::lang
