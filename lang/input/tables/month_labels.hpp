#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rel::lang {

/// A label of a month or a quarter, such as `2025-03`, `Mar 2025`, `March`, `2025-Q1` or a whole date.
struct MonthLabel {
  /// Since the year 0; or within the year, if none is named.
  int month = 0;
  bool has_year = true;
  bool has_day = false;
};
std::optional<MonthLabel> month_label(const std::string& text);

/// The months of labels that all have a year, or that all lack one. Those are taken to go on by the shortest way.
std::optional<std::vector<int>> month_sequence(const std::vector<std::string>& labels);

}  // namespace rel::lang
