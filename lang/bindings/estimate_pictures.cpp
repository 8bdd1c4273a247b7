#include "lang/bindings/life_data.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/estimation/step_curve.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t most_points = 200;

void add_estimated_point(Chart& chart, const Estimate& estimate, const Indicator& indicator) {
  const Bounds bounds = estimate.bounds(Target::of(indicator));
  add_point(chart.series.front(), indicator.at, {estimate.value(indicator), "", bounds});
  chart.caption = fmt::format("Bounds at each point: {}.", confidence_text(bounds));
}

/// Failures found at an inspection are placed at it.
Series median_ranks(const Test& test) {
  Observations seen = *test.seen;
  for (const Inspected& row : seen.intervals) seen.failures.push_back({row.to, row.count});
  const std::vector<RiskStep> steps = risk_steps(seen);
  const std::vector<double> alive = reliabilities(steps, Method::johnson);
  Series points{"failures", Series::Style::points};
  const double stride = test.failures / most_points;
  double passed = 0;
  double next = 0;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    passed += steps[i].failed;
    if (steps[i].failed == 0 || (passed < next && passed > 20 && passed < test.failures - 20)) continue;
    next = passed + stride;
    add_point(points, steps[i].time, {1 - alive[i]});
  }
  return points;
}

}  // namespace

Chart probability_plot(const Test& test, const Estimate& estimate, Dimension time) {
  constexpr int parts = 20;
  const Family family = *estimate.options().law;
  const bool linear = family == Family::normal;
  const bool extreme_value = family == Family::weibull || family == Family::exponential;
  Chart chart{{"age", time.unit_name(), linear ? Axis::Scale::linear : Axis::Scale::log},
              {"failed by then", "", extreme_value ? Axis::Scale::weibull : Axis::Scale::normal},
              {{fmt::format("fitted {} law", family_name(family))}, median_ranks(test)}};
  const double first = chart.series.back().x.front();
  const double last = std::max(test.last_failure, test.last_survivor);
  const double from = first * std::pow(first / last, 0.15) * 0.95;
  const double to = last * std::pow(last / first, 0.1) * 1.05;
  for (int part = 0; part <= parts; ++part) {
    const double share = static_cast<double>(part) / parts;
    add_estimated_point(
        chart, estimate,
        {Indicator::Kind::unreliability, linear ? from + share * (to - from) : from * std::pow(to / from, share)});
  }
  chart.caption = fmt::format("{} paper; failures at their median ranks. {}",
                              extreme_value ? "Weibull"
                              : linear      ? "Normal"
                                            : "Lognormal",
                              chart.caption);
  return chart;
}

Chart observed_curve(const Estimate& estimate, Dimension time) {
  const EstimateOptions& options = estimate.options();
  const bool steps = !options.interpolate && options.method <= Method::johnson;
  Chart chart{{"age", time.unit_name(), Axis::Scale::linear},
              {"reliability", "", Axis::Scale::linear},
              {{estimate.account().method, steps ? Series::Style::steps : Series::Style::line}}};
  std::vector<double> times = estimate.law()->corners();
  if (times.size() > most_points) {
    const std::size_t parts = options.method == Method::completed_curve ? 40 : most_points;
    const Interval range{times.front(), times.back()};
    times.clear();
    for (std::size_t part = 0; part <= parts; ++part)
      times.push_back(std::lerp(range.lower, range.upper, static_cast<double>(part) / static_cast<double>(parts)));
  }
  for (const double t : times) add_estimated_point(chart, estimate, {Indicator::Kind::reliability, t});
  return chart;
}

}  // namespace rel::lang
