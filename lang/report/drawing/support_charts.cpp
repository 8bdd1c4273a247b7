#include "lang/report/drawing/support_charts.hpp"

#include <algorithm>
#include <cmath>

#include "lang/report/drawing/series.hpp"

namespace rel::lang {

Chart stock_chart(const Stock& stock) {
  const Demand& doubted = stock.doubted_demand();
  Chart chart{{"stock"}, {"chance that it suffices", "", Axis::Scale::linear}};
  const double first = doubted.stock_for(0.01);
  const double last =
      std::min(doubted.stock_for(std::max(0.99, stock.policy().confidence)), 10 * doubted.stock_for(0.5) + 10) + 1;
  const double stride = std::ceil((last - first) / 60);
  const auto add = [&](std::string label, const Demand& needed) {
    Series& series = chart.series.emplace_back(Series{std::move(label), Series::Style::steps});
    for (int step = 0; first + step * stride <= last; ++step)
      add_point(series, first + step * stride, {needed.at_most(first + step * stride).yes});
  };
  if (stock.sources().has_point()) add("at the point estimate", stock.demand({}));
  if (!stock.sources().empty()) add("with the doubt counted", doubted);
  return chart;
}

Chart kit_chart(const std::vector<KitPart>& parts, const Kit& chosen) {
  Chart chart{{"cost", "", Axis::Scale::linear},
              {"chance that no part runs out", "", Axis::Scale::linear},
              {{"best kits"}, {"this kit", Series::Style::points}}};
  for (const Kit& point : kit_frontier(parts)) add_point(chart.series.front(), point.cost, {point.achieved});
  add_point(chart.series.back(), chosen.cost, {chosen.achieved});
  return chart;
}

Chart queue_chart(const Queue& queue) {
  const double last = std::min(queue.capacity(), std::ceil(3 * long_run_means(queue).in_system + 6));
  const double stride = std::ceil(last / 100);
  Chart chart{{"requests in the system"},
              {"long-run probability", "", Axis::Scale::linear},
              {{"probability", Series::Style::points}}};
  for (int step = 0; step * stride <= last; ++step)
    add_point(chart.series.front(), step * stride, {queue_probability(queue, step * stride, {}).yes});
  return chart;
}

}  // namespace rel::lang
