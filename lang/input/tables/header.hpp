#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/rows.hpp"
#include "lang/input/tables/vocabulary.hpp"

namespace rel::lang {

struct WantedColumn {
  Role role;
  /// The user's name for it; with none, the usual names are looked for.
  std::optional<std::string> name;
  bool required = true;
};

/// Columns that together make a readable table. The first holds its main numbers or dates.
using Layout = std::vector<WantedColumn>;

/// The row that best names the wanted columns.
struct Header {
  /// Stands just after the header; null if there are no rows.
  std::unique_ptr<RowCursor> body;
  std::size_t row = 0;
  std::vector<std::string> names;
  std::size_t rows_above = 0;
  /// A row above the header that has a number where the main column is.
  std::optional<std::size_t> data_above;
  Layout layout;
  /// For each wanted column, the columns that fit it equally well.
  std::vector<std::vector<std::size_t>> matches;

  std::size_t columns_found() const;
  bool is_complete() const;
  bool fits_better_than(const Header& other) const;
};

/// Earlier layouts are preferred. If none fits, the result is the likeliest header row, for the error to list.
Header find_header(RowCursor& rows, const std::vector<Layout>& layouts);

/// Throws unless every required column is found, and none twice.
void check_header(const Header& header, const std::string& file_name, const std::string& further_help);

}  // namespace rel::lang
