#pragma once

#include <string>
#include <string_view>

namespace rel::lang {

/// What the numbers of a table's column are in: `factor` times `unit`, over `per`. The units are spelt as in the
/// language, and may be empty.
struct ColumnUnit {
  std::string unit;
  std::string per;
  double factor = 1;
  /// The header has a multiplier or a unit that was not understood.
  bool is_unclear = false;

  bool is_plain() const { return unit.empty() && per.empty() && factor == 1; }
};

/// Knows rates and `%` besides the units of `parse_heading`, whose `context` it takes.
ColumnUnit column_unit(std::string_view header, std::string_view context = {});

/// The header's folded words, without a rate's unit: "failure rate" for `Failure rate per 1000 h`.
std::string name_without_rate(std::string_view header);

}  // namespace rel::lang
