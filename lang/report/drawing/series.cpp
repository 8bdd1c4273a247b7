#include "lang/report/drawing/series.hpp"

#include <fmt/core.h>

#include <limits>

#include "lang/report/numbers.hpp"

namespace rel::lang {

void add_point(Series& series, double x, const Figure& figure) {
  const double y = figure.value.value_or(std::numeric_limits<double>::quiet_NaN());
  if (figure.bounds && series.lower.empty()) series.lower = series.upper = series.y;
  if (figure.bounds || !series.lower.empty()) {
    series.lower.push_back(figure.bounds ? figure.bounds->lower : y);
    series.upper.push_back(figure.bounds ? figure.bounds->upper : y);
  }
  series.x.push_back(x);
  series.y.push_back(y);
}

Chart reliability_chart(double end, const std::string& unit, const std::function<Figure(double)>& at) {
  constexpr int parts = 40;
  Chart chart{{"age", unit}, {"reliability", "", Axis::Scale::linear}, {{"reliability"}}};
  for (int part = 0; part <= parts; ++part) {
    const Figure figure = at(end * part / parts);
    add_point(chart.series.front(), end * part / parts, figure);
    if (figure.bounds) chart.caption = fmt::format("Bounds at each point: {}.", confidence_text(*figure.bounds));
  }
  return chart;
}

}  // namespace rel::lang
