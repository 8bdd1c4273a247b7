#include "lang/report/drawing/life_charts.hpp"

#include <fmt/core.h>

#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/life/curves/late_entry_curve.hpp"
#include "runtime/life/curves/observed_curve.hpp"
#include "runtime/life/curves/plotting_positions.hpp"
#include "runtime/life/tests/grouping.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t most_points = 200;

void add_estimated_point(Chart& chart, const Estimate& estimate, const Indicator& indicator) {
  const Bounds bounds = estimate.bounds(Target::of(indicator));
  add_point(chart.series.front(), indicator.at, {estimate.value(indicator), "", bounds});
  chart.caption = fmt::format("Bounds at each point: {}.", confidence_text(bounds));
}

/// The curve's corners, and the times at which only its band moves: the lower bound falls just after time 0, after a
/// withdrawal and after an inspection. A sloped line is also read just before each, so that the band keeps its steps.
std::vector<double> with_band_corners(std::vector<double> times, const Observations& seen, bool steps) {
  const double end = times.back();
  const auto add_around = [&](double time) {
    times.push_back(time > 0 ? time * (1 + 1e-6) : end * 1e-6);
    if (!steps) times.insert(times.end(), {time, time * (1 - 1e-6)});
  };
  add_around(0);
  for (const Counted& row : seen.survivors) add_around(row.time);
  for (const Counted& row : seen.failures) {
    if (!steps) add_around(row.time);
  }
  for (const Inspected& row : seen.intervals) {
    add_around(row.from);
    add_around(row.to);
  }
  std::erase_if(times, [&](double time) { return time > end; });
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

}  // namespace

void PaperPoints::keep_sample_of(const std::vector<Point>& all) {
  failures = {"failures", Series::Style::points};
  const std::size_t stride = all.size() > 2 * most_points ? all.size() / most_points : 1;
  for (std::size_t index = 0; index < all.size(); ++index) {
    if (index % stride == 0 || index + 1 == all.size()) add_point(failures, all[index].x, {all[index].y});
  }
}

PaperPoints points_of(const Test& test) {
  const bool inspected = has_interval_failures(*test.seen);
  PaperPoints points{.longest = std::max(test.last_failure, test.last_survivor),
                     .meaning = inspected ? "the points are Turnbull's estimate at the ends of its falls"
                                          : "failures at their median ranks"};
  points.keep_sample_of(plotting_positions(test, most_points));
  if (inspected && test.last_survivor < points.failures.x.back())
    points.remark = " The last point stands for 100%, and is put at the last unit's median rank.";
  return points;
}

PaperPoints points_of(const UnitRows& rows, const LifeLaw& law) {
  if (!has_late_entry(rows)) return points_of(summarise(std::make_shared<Observations>(observations_of(rows))));
  PaperPoints points{.longest = std::ranges::max(rows, {}, &UnitRow::end).end(),
                     .meaning = "failures among the units under watch, with the fitted law up to the first entry"};
  points.keep_sample_of(late_entry_positions(rows, law));
  return points;
}

Chart probability_plot(const PaperPoints& points, const Paper& paper, const std::string& line_name,
                       const std::string& unit, const std::function<Figure(double)>& failed_by) {
  constexpr int parts = 20;
  const bool linear = !paper.has_log_time;
  Chart chart{{"age", unit, linear ? Axis::Scale::linear : Axis::Scale::log},
              {"failed by then", "", Axis::Scale::probability, paper.height},
              {{line_name}, points.failures}};
  const double first = points.failures.x.front();
  const double last = points.longest;
  const double from = first * std::pow(first / last, 0.15) * 0.95;
  const double to = last * std::pow(last / first, 0.1) * 1.05;
  std::string bounds;
  for (int part = 0; part <= parts; ++part) {
    const double share = static_cast<double>(part) / parts;
    const double age = linear ? from + share * (to - from) : from * std::pow(to / from, share);
    const Figure failed = failed_by(age);
    add_point(chart.series.front(), age, failed);
    if (failed.bounds) bounds = fmt::format(" Bounds at each point: {}.", confidence_text(*failed.bounds));
  }
  chart.caption = fmt::format("{} paper; {}.{}{}", paper.name, points.meaning, bounds, points.remark);
  return chart;
}

void add_group(Chart& chart, Chart group, const std::string& name) {
  if (chart.series.empty()) chart = {group.x, group.y, {}, group.caption};
  if (chart.caption.find(group.caption) == std::string::npos)
    chart.caption += fmt::format(" For {}: {}", name, group.caption);
  for (Series& series : group.series) {
    series.is_companion = &series != group.series.data();
    series.name = series.is_companion ? fmt::format("{}: {}", name, series.name) : name;
    chart.series.push_back(std::move(series));
  }
}

Chart observed_curve(const Test& test, const Estimate& estimate, const std::string& unit) {
  const EstimateOptions& options = estimate.options();
  const bool is_turnbull = is_turnbull_curve(test, options.method);
  const bool steps =
      !options.interpolate && !is_turnbull && is_observed_curve(options.method) && options.method != Method::life_table;
  Chart chart{{"age", unit, Axis::Scale::linear},
              {"reliability", "", Axis::Scale::linear},
              {{estimate.account().method, steps ? Series::Style::steps : Series::Style::line}}};
  std::vector<double> times = estimate.law()->corners();
  if (is_observed_curve(options.method)) times = with_band_corners(std::move(times), *test.seen, steps);
  if (times.size() > most_points) {
    const std::size_t parts = options.method == Method::completed_curve ? 40 : most_points;
    const Interval range{times.front(), times.back()};
    times.clear();
    for (std::size_t part = 0; part <= parts; ++part)
      times.push_back(std::lerp(range.lower, range.upper, static_cast<double>(part) / static_cast<double>(parts)));
  }
  for (const double t : times) add_estimated_point(chart, estimate, {Indicator::Kind::reliability, t});
  if (is_turnbull) chart.caption += " Where the line slopes, the curve is not determined.";
  return chart;
}

Chart trend_chart(const Trend& trend, const Series& readings, const std::string& time_unit, const std::string& unit) {
  constexpr int parts = 50;
  Chart chart{{"age", time_unit, Axis::Scale::linear},
              {"reading", unit, Axis::Scale::linear},
              {{"trend"}, readings},
              "The band holds 90% of the readings."};
  const double last = *std::max_element(readings.x.begin(), readings.x.end());
  for (int part = 0; part <= parts; ++part) {
    const Law law = trend.at(last * part / parts);
    add_point(chart.series.front(), last * part / parts,
              {law->mean(), "", Bounds{law->quantile(Chance::of(0.05)), law->quantile(Chance::of(0.95))}});
  }
  return chart;
}

}  // namespace rel::lang
