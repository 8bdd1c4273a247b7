#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/heading.hpp"
#include "lang/input/tables/vocabulary.hpp"

namespace rel::lang {

struct WantedColumn {
  Role role;
  /// The user's name for it; with none, the usual names are looked for.
  std::optional<std::string> name;
  bool required = true;
  /// Less certain names count too. Such a layout comes after all others.
  bool is_loose = false;
  /// The layout does not fit a table that has this column.
  bool is_excluded = false;
};

/// Columns that together make a readable table. The first holds its main numbers or dates.
using Layout = std::vector<WantedColumn>;

/// How well a header answers to a name that the user gave: 0 for not at all, and the closer the spelling, the higher.
int closeness(std::string_view asked, const Heading& asked_heading, std::string_view header, const Heading& heading);

/// What a column with an empty header is called.
std::string unnamed_column(std::size_t index);

/// For each wanted column, the columns that fit it equally well.
std::vector<std::vector<std::size_t>> match_columns(const Layout& layout, const std::vector<std::string>& names,
                                                    const std::vector<Heading>& headings);

}  // namespace rel::lang
