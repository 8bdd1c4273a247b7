#pragma once

#include "lang/report/picture.hpp"
#include "lang/report/report.hpp"
#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/regression.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/life/tests/unit_rows.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel::lang {

/// The failures of a test as a probability plot shows them.
struct PaperPoints {
  /// Takes these in place of its own, or an even sample of them if they are too many.
  void keep_sample_of(const std::vector<Point>& all);

  Series failures;
  /// The longest time seen.
  double longest = 0;
  /// How they are placed, for a caption; and a further sentence, if one is needed.
  std::string_view meaning;
  std::string_view remark;
};

// There must be failures.
PaperPoints points_of(const Test& test);
/// `law` stands in for the ages before the first entry.
PaperPoints points_of(const UnitRows& rows, const LifeLaw& law);

/// The points on a paper, with a line through the shares `failed_by` each age, and its band.
Chart probability_plot(const PaperPoints& points, const Paper& paper, const std::string& line_name,
                       const std::string& unit, const std::function<Figure(double)>& failed_by);
/// Adds a chart's line and points to one that has the same axes.
void add_group(Chart& chart, Chart group, const std::string& name);
/// An estimate without a law, as steps or straight pieces with their band.
Chart observed_curve(const Test& test, const Estimate& estimate, const std::string& unit);

/// A trend with its readings, and the band that holds 90% of them.
Chart trend_chart(const Trend& trend, const Series& readings, const std::string& time_unit, const std::string& unit);

}  // namespace rel::lang
