#pragma once

#include "lang/input/tables/stored_table.hpp"

namespace rel::lang {

struct ChartOptions {
  /// The column of the lots' sizes. The periods follow it.
  std::string shipped;
  std::vector<std::string> ignore;
  /// How many months a period is, if it is a whole number of them.
  std::optional<int> months;
};

/// A Nevada chart, by age in periods.
struct ReturnChart {
  /// For each period of service from the first, the units that came back in it.
  std::vector<double> returns;
  /// For each age from 0, the units that are still out.
  std::vector<double> survivors;
  std::size_t lots = 0;
  /// As in `Records`.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

ReturnChart read_return_chart(const ChartOptions& options, const StoredTable& table);

}  // namespace rel::lang
