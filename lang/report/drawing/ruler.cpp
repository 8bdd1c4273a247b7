#include "lang/report/drawing/ruler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lang/report/numbers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

using Scale = Axis::Scale;

/// Positive values that span three powers of ten, with most of them crowded at the bottom of a linear axis.
bool suits_log(std::vector<double> values) {
  if (values.size() < 3) return false;
  std::sort(values.begin(), values.end());
  return values.front() > 0 && values.back() > 1e3 * values.front() &&
         values[values.size() * 2 / 3] < 0.05 * values.back();
}

}  // namespace

Ruler Ruler::horizontal(const Chart& chart, std::size_t most_ticks) {
  std::vector<double> values;
  for (const Series& series : chart.series) values.insert(values.end(), series.x.begin(), series.x.end());
  return {chart.x, std::move(values), {}, most_ticks};
}

Ruler Ruler::vertical(const Chart& chart, std::size_t most_ticks) {
  std::vector<double> values;
  std::vector<double> edges;
  for (const Series& series : chart.series) {
    values.insert(values.end(), series.y.begin(), series.y.end());
    edges.insert(edges.end(), series.lower.begin(), series.lower.end());
    edges.insert(edges.end(), series.upper.begin(), series.upper.end());
  }
  return {chart.y, std::move(values), edges, most_ticks};
}

Ruler::Ruler(const Axis& axis, std::vector<double> values, const std::vector<double>& optional, std::size_t most_ticks)
    : scale_(axis.scale), height_(axis.height) {
  const auto is_missing = [](double value) { return !std::isfinite(value); };
  if (std::all_of(values.begin(), values.end(), is_missing)) values = optional;
  std::erase_if(values, is_missing);
  if (scale_ == Scale::automatic) scale_ = suits_log(values) ? Scale::log : Scale::linear;
  title_ = axis.label + (axis.unit.empty() ? "" : (axis.label.empty() ? "" : ", ") + axis.unit) +
           (scale_ == Scale::log ? " (log scale)" : "");

  from_ = infinity;
  to_ = -infinity;
  const auto include = [&](double value, double least, double most) {
    if (const double place = stretch(value); std::isfinite(place)) {
      from_ = std::min(from_, std::clamp(place, least, most));
      to_ = std::max(to_, std::clamp(place, least, most));
    }
  };
  for (const double value : values) include(value, -1e300, 1e300);
  if (from_ > to_) from_ = to_ = 0;
  const double slack = to_ > from_ ? (to_ - from_) * (scale_ == Scale::linear ? 4 : 0.25) : 1e300;
  const double least = from_ - slack;
  const double most = to_ + slack;
  for (const double value : optional) include(value, least, most);
  if (to_ - from_ <= std::max(1e-12 * std::abs(to_), 1e-290)) {
    const double margin = std::abs(to_) > 1e-280 ? std::abs(to_) / 10 : 1;
    from_ -= margin;
    to_ += margin;
  }
  if (scale_ == Scale::linear) {
    set_linear_ticks(most_ticks);
  } else if (scale_ == Scale::log) {
    set_log_ticks(most_ticks);
  } else {
    set_probability_ticks(most_ticks);
  }
}

double Ruler::stretch(double value) const {
  if (std::isnan(value)) return value;
  switch (scale_) {
    case Scale::log:
      return std::log10(std::max(value, 0.0));
    case Scale::probability:
      return height_(std::clamp(value, 0.0, 1.0));
    case Scale::linear:
    case Scale::automatic:
      break;
  }
  return value;
}

void Ruler::set_linear_ticks(std::size_t most) {
  const double rough = (to_ - from_) / static_cast<double>(most - 1);
  const double decade = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = decade * (rough <= decade * 1.0001   ? 1
                                : rough <= decade * 2.0001 ? 2
                                : rough <= decade * 5.0001 ? 5
                                                           : 10);
  const double first = std::floor(from_ / step + 1e-6);
  const double last = std::max(first + 1, std::ceil(to_ / step - 1e-6));
  from_ = first * step;
  to_ = last * step;
  const int digits = std::max(6, 2 + static_cast<int>(std::log10(std::max(std::abs(first), std::abs(last)))));
  for (int tick = 0; tick <= last - first; ++tick) {
    const double value = (first + tick) * step + 0.0;
    ticks_.push_back(
        {position(value), fmt::format("{:.{}g}", value, std::abs(value) < 1e7 ? std::max(digits, 7) : digits)});
  }
}

void Ruler::set_log_ticks(std::size_t most) {
  const bool narrow = 3 * (to_ - from_) < static_cast<double>(most);
  if (to_ - from_ < 0.6) {
    const Ruler plain({.scale = Scale::linear}, {std::pow(10.0, from_), std::pow(10.0, to_)}, {}, most);
    const double margin = (to_ - from_) / 20;
    from_ -= margin;
    to_ += margin;
    for (const Tick& tick : plain.ticks()) {
      const double place = position(plain.from_ + tick.position * (plain.to_ - plain.from_));
      if (place >= 0 && place <= 1) ticks_.push_back({place, tick.label});
    }
    return;
  }
  const int stride = static_cast<int>(std::ceil((to_ - from_ + 1) / static_cast<double>(most)));
  std::vector<double> marks;
  for (int decade = static_cast<int>(std::floor(from_ / stride)) * stride; decade < to_ + stride; decade += stride) {
    for (const double lead : {1.0, 2.0, 5.0}) {
      if ((lead == 1 || narrow) && std::abs(decade) < 306) marks.push_back(lead * std::pow(10.0, decade));
    }
  }
  while (marks.size() > 2 && stretch(marks[1]) <= from_ + 1e-9) marks.erase(marks.begin());
  while (marks.size() > 2 && stretch(marks[marks.size() - 2]) >= to_ - 1e-9) marks.pop_back();
  if (marks.size() < 2) return;
  from_ = std::min(from_, stretch(marks.front()));
  to_ = std::max(to_, stretch(marks.back()));
  for (const double mark : marks) ticks_.push_back({position(mark), round_number(mark)});
}

void Ruler::set_probability_ticks(std::size_t most) {
  const double margin = (to_ - from_) / 40;
  from_ -= margin;
  to_ += margin;
  // The rounder a percentage, the earlier it claims its room.
  for (const double percent :
       {10.0, 50.0, 1.0, 90.0, 0.1, 99.0, 0.01, 1e-3, 1e-4, 5.0, 20.0, 2.0, 99.9, 70.0, 30.0, 0.5, 0.2, 40.0}) {
    const double place = position(percent / 100);
    const auto crowds = [&](const Tick& tick) {
      return std::abs(tick.position - place) < 0.6 / static_cast<double>(most);
    };
    if (place >= 0 && place <= 1 && std::none_of(ticks_.begin(), ticks_.end(), crowds))
      ticks_.push_back({place, fmt::format("{:g}%", percent)});
  }
}

}  // namespace rel::lang
