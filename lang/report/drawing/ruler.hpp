#pragma once

#include <string>
#include <vector>

#include "lang/report/picture.hpp"

namespace rel::lang {

/// An axis fitted to a chart's values: its range, its round ticks, and where each value falls.
class Ruler {
public:
  struct Tick {
    double position;
    std::string label;
  };

  static Ruler horizontal(const Chart& chart, std::size_t most_ticks);
  static Ruler vertical(const Chart& chart, std::size_t most_ticks);
  /// `values` must be shown; `optional` ones, such as a band's edges, only where they do not crush the rest.
  Ruler(const Axis& axis, std::vector<double> values, const std::vector<double>& optional, std::size_t most_ticks);

  /// From 0 to 1 within the range; possibly infinite beyond it, and NaN for no value.
  double position(double value) const { return (stretch(value) - from_) / (to_ - from_); }
  const std::vector<Tick>& ticks() const { return ticks_; }
  /// The label with its unit.
  const std::string& title() const { return title_; }

private:
  double stretch(double value) const;
  void set_linear_ticks(std::size_t most);
  void set_log_ticks(std::size_t most);
  void set_probability_ticks(std::size_t most);

  Axis::Scale scale_;
  double (*height_)(double);
  double from_ = 0;
  double to_ = 1;
  std::vector<Tick> ticks_;
  std::string title_;
};

}  // namespace rel::lang
