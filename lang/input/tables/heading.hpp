#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rel::lang {

/// A column's header, taken apart: `Mileage, thousand km` has the name "mileage", the unit km and the factor 1000.
struct Heading {
  /// Folded words joined by spaces, with and without what follows the name.
  std::string words;
  std::string name;
  std::optional<std::string> unit;
  double factor = 1;
  /// Something that may be a unit or a multiplier, but was not understood.
  std::string unclear;
  /// `unclear` holds a multiplier or a unit of time, so it matters in any column.
  bool unclear_scale = false;
  /// Release 0.1 did not know this unit, and took the numbers as they stand. Its studies may count on that.
  bool was_plain = false;
};

/// `context` is the whole header row, folded. Its language tells Ukrainian год (hours) from Russian год (years).
Heading parse_heading(std::string_view text, std::string_view context = {});

/// A text that holds only a unit, such as `(h)` or `тыс. км`. The result has no name.
std::optional<Heading> parse_unit(std::string_view text, std::string_view context = {});
/// The unit that a number's suffix names, if it names one and no multiplier.
std::optional<std::string> unit_in_cell(std::string_view suffix, std::string_view context = {});

}  // namespace rel::lang
