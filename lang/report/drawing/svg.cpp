#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "lang/report/drawing/ruler.hpp"
#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {
namespace {

/// Okabe and Ito's palette, which colour-blind readers can tell apart. Dashes do the same on paper.
constexpr std::array<std::string_view, 6> colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};
constexpr std::array<std::string_view, 5> dashes = {"none", "8 4", "2 3", "10 3 2 3", "4 4"};
constexpr std::string_view ink = "#1c2530";
constexpr std::string_view faint = "#dde2e8";
constexpr double character_width = 7;

double width_of(std::string_view text) { return character_width * static_cast<double>(count_characters(text)); }

std::string shortened(std::string_view text, std::size_t most) {
  if (count_characters(text) <= most) return std::string(text);
  std::size_t end = most - 1;
  while (count_characters(text.substr(0, end + 1)) < most) ++end;
  return std::string(text.substr(0, end)) + "…";
}

std::string label(double x, double y, std::string_view text, std::string_view anchor = "middle",
                  std::string_view more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y, anchor, more,
                     escape_markup(text));
}

std::string line(double x1, double y1, double x2, double y2, std::string_view colour) {
  return fmt::format("<line x1=\"{:.1f}\" y1=\"{:.1f}\" x2=\"{:.1f}\" y2=\"{:.1f}\" stroke=\"{}\"/>\n", x1, y1, x2, y2,
                     colour);
}

std::string rectangle(double x, double y, double width, double height, std::string_view paint) {
  return fmt::format("<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" {}/>\n", x, y, width, height,
                     paint);
}

std::string dot(double x, double y, std::string_view colour) {
  return fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3.5\" fill=\"{}\"/>\n", x, y, colour);
}

std::string document(double width, double height, std::string_view description, std::string_view body) {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"{2}\" width=\"{0:.0f}\" height=\"{1:.0f}\" "
      "viewBox=\"0 0 {0:.0f} {1:.0f}\" "
      "font-family=\"sans-serif\" font-size=\"12\" fill=\"{4}\">\n{5}{3}</svg>\n",
      width, height, escape_markup(description), body, ink, rectangle(0, 0, width, height, "fill=\"#fff\""));
}

class ChartDrawing {
public:
  explicit ChartDrawing(const Chart& chart)
      : chart_(chart), across_(Ruler::horizontal(chart, 11)), up_(Ruler::vertical(chart, 8)) {
    for (const Ruler::Tick& tick : up_.ticks()) left_ = std::max(left_, width_of(tick.label) + 38);
  }

  std::string draw() {
    std::string body;
    for (const auto& [position, text] : across_.ticks()) {
      const double x = left_ + position * width;
      body += line(x, top, x, top + height, faint) + label(x, top + height + 17, text);
    }
    for (const auto& [position, text] : up_.ticks()) {
      const double y = top + (1 - position) * height;
      body += line(left_, y, left_ + width, y, faint) + label(left_ - 7, y + 4, text, "end");
    }
    body += rectangle(left_, top, width, height, fmt::format("fill=\"none\" stroke=\"{}\"", ink));
    body += label(left_ + width / 2, top + height + 38, shortened(across_.title(), 80));
    body += label(-top - height / 2, 16, shortened(up_.title(), 50), "middle", " transform=\"rotate(-90)\"");
    // An inner viewport clips what leaves the frame.
    body += fmt::format("<svg x=\"{:.1f}\" y=\"{}\" width=\"{}\" height=\"{}\">\n", left_, top, width, height);
    for (std::size_t i = 0; i < chart_.series.size(); ++i) body += band(chart_.series[i], colour_of(i));
    for (std::size_t i = 0; i < chart_.series.size(); ++i) body += curve(i);
    body += "</svg>\n";
    for (std::size_t i = 0; i < chart_.series.size(); ++i) body += dots(i);
    body += legend();
    return document(left_ + width + 30, bottom_, up_.title() + " against " + across_.title(), body);
  }

private:
  static constexpr double top = 12;
  static constexpr double width = 600;
  static constexpr double height = 300;

  double x_of(double value) const { return width * std::clamp(across_.position(value), -2.0, 3.0); }
  double y_of(double value) const { return height * (1 - std::clamp(up_.position(value), -2.0, 3.0)); }

  /// The corners of a curve, in runs that are broken where a value is missing.
  std::vector<std::vector<std::string>> corners(const Series& series, const std::vector<double>& values) const {
    std::vector<std::vector<std::string>> runs(1);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::isnan(values[i])) {
        runs.emplace_back();
        continue;
      }
      runs.back().push_back(fmt::format("{:.1f},{:.1f} ", x_of(series.x[i]), y_of(values[i])));
      if (series.style == Series::Style::steps && i + 1 < values.size())
        runs.back().push_back(fmt::format("{:.1f},{:.1f} ", x_of(series.x[i + 1]), y_of(values[i])));
    }
    return runs;
  }

  std::string band(const Series& series, std::string_view colour) const {
    if (series.lower.empty()) return "";
    const auto lower = corners(series, series.lower);
    const auto upper = corners(series, series.upper);
    std::string shapes;
    for (std::size_t run = 0; run < std::min(lower.size(), upper.size()); ++run) {
      std::string points;
      for (const std::string& corner : lower[run]) points += corner;
      for (auto corner = upper[run].rbegin(); corner != upper[run].rend(); ++corner) points += *corner;
      shapes += fmt::format("<polygon points=\"{}\" fill=\"{}\" fill-opacity=\"0.16\"/>\n", points, colour);
    }
    return shapes;
  }

  /// Companions do not count.
  std::size_t look_of(std::size_t index) const {
    const std::span<const Series> so_far = std::span(chart_.series).first(index + 1);
    return index - static_cast<std::size_t>(std::ranges::count(so_far, true, &Series::is_companion));
  }
  std::string_view colour_of(std::size_t index) const { return colours[look_of(index) % colours.size()]; }

  std::string stroke(std::size_t index, std::string_view points) const {
    return fmt::format(
        "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2\" stroke-dasharray=\"{}\"/>\n", points,
        colour_of(index), dashes[look_of(index) % dashes.size()]);
  }

  std::string curve(std::size_t index) const {
    const Series& series = chart_.series[index];
    std::string shapes;
    if (series.style == Series::Style::points) return shapes;
    for (const auto& run : corners(series, series.y)) {
      std::string points;
      for (const std::string& corner : run) points += corner;
      if (!points.empty()) shapes += stroke(index, points);
    }
    return shapes;
  }

  /// A curve through only a few computed points shows them.
  std::string dots(std::size_t index) const {
    const Series& series = chart_.series[index];
    std::string shapes;
    if (series.style != Series::Style::points && (series.style == Series::Style::steps || series.x.size() > 16))
      return shapes;
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      const double x = x_of(series.x[i]);
      const double y = y_of(series.y[i]);
      if (x >= -1 && x <= width + 1 && y >= -1 && y <= height + 1) shapes += dot(left_ + x, top + y, colour_of(index));
    }
    return shapes;
  }

  std::string legend() {
    std::string shapes;
    double x = left_ + width;
    for (std::size_t i = 0; i < chart_.series.size() && chart_.series.size() > 1; ++i) {
      if (chart_.series[i].is_companion) continue;
      const std::string name = shortened(chart_.series[i].name, 76);
      if (x + 34 + width_of(name) > left_ + width) {
        x = left_;
        bottom_ += 18;
      }
      const double y = bottom_ - 12;
      shapes += chart_.series[i].style == Series::Style::points
                    ? dot(x + 14, y, colour_of(i))
                    : stroke(i, fmt::format("{:.1f},{:.1f} {:.1f},{:.1f}", x, y, x + 28, y));
      shapes += label(x + 34, y + 4, name, "start");
      x += 52 + width_of(name);
    }
    return shapes;
  }

  const Chart& chart_;
  Ruler across_;
  Ruler up_;
  double left_ = 50;
  double bottom_ = top + height + 50;
};

struct LabelSpot {
  double x;
  double y;
  double width;

  bool touches(const LabelSpot& other) const {
    return std::abs(x - other.x) < (width + other.width) / 2 + 6 && std::abs(y - other.y) < 20;
  }
};

/// A label sits on its arrow, as near the middle as those already `taken` allow.
std::string arrow(const Diagram::Wire& wire, std::vector<LabelSpot>& taken) {
  const double length = std::max(1.0, std::hypot(wire.x2 - wire.x1, wire.y2 - wire.y1));
  const double left_x = (wire.y2 - wire.y1) / length;
  const double left_y = (wire.x1 - wire.x2) / length;
  const double middle_x = (wire.x1 + wire.x2) / 2;
  const double middle_y = (wire.y1 + wire.y2) / 2;
  const double control_x = middle_x + 2 * wire.bow * left_x;
  const double control_y = middle_y + 2 * wire.bow * left_y;
  const double heading = std::atan2(wire.y2 - control_y, wire.x2 - control_x);
  const auto barb = [&](double turn) {
    return fmt::format("{:.1f},{:.1f}", wire.x2 - 10 * std::cos(heading + turn),
                       wire.y2 - 10 * std::sin(heading + turn));
  };
  const auto spot_at = [&](double share) {
    const auto along = [share](double from, double control, double to) {
      return std::lerp(std::lerp(from, control, share), std::lerp(control, to, share), share);
    };
    return LabelSpot{along(wire.x1, control_x, wire.x2), along(wire.y1, control_y, wire.y2), width_of(wire.label)};
  };
  constexpr std::array shares = {0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8};
  const auto* free = std::find_if(shares.begin(), shares.end(), [&](double share) {
    return std::none_of(taken.begin(), taken.end(),
                        [&](const LabelSpot& other) { return spot_at(share).touches(other); });
  });
  const LabelSpot spot = taken.emplace_back(spot_at(free == shares.end() ? shares.front() : *free));
  return fmt::format(
             "<path d=\"M{:.1f},{:.1f} Q{:.1f},{:.1f} {:.1f},{:.1f}\" fill=\"none\" stroke=\"{}\"/>\n<polygon "
             "points=\"{:.1f},{:.1f} {} {}\"/>\n",
             wire.x1, wire.y1, control_x, control_y, wire.x2, wire.y2, ink, wire.x2, wire.y2, barb(0.35), barb(-0.35)) +
         label(spot.x, spot.y + 4, wire.label, "middle", " stroke=\"#fff\" stroke-width=\"5\" paint-order=\"stroke\"");
}

std::string box(const Diagram::Box& shape) {
  using Style = Diagram::Box::Style;
  const auto& [x, y, width, height, text, style] = shape;
  const std::string fitted =
      shortened(text, std::max<std::size_t>(4, static_cast<std::size_t>(width / character_width)));
  if (style == Style::junction) return dot(x, y, ink) + label(x, y - 8, text);
  if (style == Style::frame)
    return rectangle(x, y, width, height, "rx=\"6\" fill=\"none\" stroke=\"#8792a0\" stroke-dasharray=\"4 3\"") +
           label(x + 6, y + 14, fitted, "start", " fill=\"#55606e\"");
  if (style == Style::shared_item)
    return rectangle(x, y, width, height, R"(rx="3" fill="#fff3d6" stroke="#9a6700" stroke-dasharray="5 2")") +
           label(x + width / 2, y + height / 2 + 4, fitted);
  const std::string paint = style == Style::state_down ? "fill=\"#fbe3d8\" stroke=\"#d55e00\" stroke-width=\"2\""
                                                       : "fill=\"#e3f0f8\" stroke=\"#0072b2\"";
  return rectangle(x, y, width, height, fmt::format("rx=\"{}\" {}", style == Style::item ? 3 : height / 2, paint)) +
         label(x + width / 2, y + height / 2 + 4, fitted);
}

}  // namespace

std::string write_svg(const Chart& chart) { return ChartDrawing(chart).draw(); }

std::string write_svg(const Bars& bars) {
  constexpr double width = 460;
  constexpr double row = 24;
  std::vector<double> values = {0};
  double left = 20;
  for (const auto& [name, value] : bars.bars) {
    values.push_back(value);
    left = std::max(left, width_of(shortened(name, 30)) + 16);
  }
  const Ruler ruler({bars.measure, "", Axis::Scale::linear}, values, {}, 7);
  const double bottom = 8 + row * static_cast<double>(bars.bars.size());
  std::string body;
  for (const auto& [position, text] : ruler.ticks())
    body += line(left + position * width, 4, left + position * width, bottom, faint) +
            label(left + position * width, bottom + 16, text);
  double y = 8;
  for (const auto& [name, value] : bars.bars) {
    const double from = left + width * ruler.position(std::min(value, 0.0));
    const double to = left + width * ruler.position(std::max(value, 0.0));
    body += label(left - 8, y + 13, shortened(name, 30), "end") +
            rectangle(from, y, to - from, row - 6, fmt::format("fill=\"{}\"", colours[0])) +
            label(to + 5, y + 13, round_number(value), "start");
    y += row;
  }
  return document(left + width + 80, bottom + 46, bars.measure,
                  body + label(left + width / 2, bottom + 36, bars.measure));
}

std::string write_svg(const Diagram& diagram) {
  std::string body;
  std::vector<LabelSpot> labels;
  for (const Diagram::Wire& wire : diagram.wires)
    body += wire.is_arrow ? arrow(wire, labels) : line(wire.x1, wire.y1, wire.x2, wire.y2, ink);
  for (const Diagram::Box& shape : diagram.boxes) body += box(shape);
  return document(diagram.width, diagram.height, diagram.caption, body);
}

}  // namespace rel::lang
