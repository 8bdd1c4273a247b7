#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "lang/report/drawing/ruler.hpp"
#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t columns = 61;
constexpr std::array<std::string_view, 6> series_marks = {"*", "+", "x", "#", "@", "%"};

constexpr std::array<std::string_view, 6> companion_marks = {"a", "b", "c", "d", "e", "f"};

/// A grid of characters, addressed by positions from 0 to 1.
class Canvas {
public:
  explicit Canvas(std::size_t rows) : cells_(rows, std::vector<std::string_view>(columns, " ")) {}

  static std::size_t column_of(double x) { return static_cast<std::size_t>(std::lround(x * (columns - 1))); }
  std::size_t row_of(double y) const {
    return static_cast<std::size_t>(std::lround((1 - y) * static_cast<double>(cells_.size() - 1)));
  }

  void mark(double x, double y, std::string_view symbol) {
    if (x >= -1e-6 && x <= 1 + 1e-6 && y >= -1e-6 && y <= 1 + 1e-6) cells_[row_of(y)][column_of(x)] = symbol;
  }

  void curve(const Series& series, const std::vector<double>& values, const Ruler& across, const Ruler& up,
             std::string_view symbol) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double x = across.position(series.x[i]);
      const double y = up.position(values[i]);
      mark(x, y, symbol);
      if (series.style == Series::Style::points || i + 1 == values.size()) continue;
      const double next_x = across.position(series.x[i + 1]);
      const double next_y = series.style == Series::Style::steps ? y : up.position(values[i + 1]);
      if (!std::isfinite(x + next_x) || next_x <= x) continue;
      for (std::size_t column = column_of(x) + 1; column < column_of(next_x); ++column) {
        const double between = static_cast<double>(column) / (columns - 1);
        mark(between, y + (next_y - y) * (between - x) / (next_x - x), symbol);
      }
    }
  }

  std::string row(std::size_t index) const {
    std::string text;
    for (const std::string_view cell : cells_[index]) text += cell;
    return text.erase(text.find_last_not_of(' ') + 1);
  }

private:
  std::vector<std::vector<std::string_view>> cells_;
};

}  // namespace

std::vector<std::string> draw_text(const Chart& chart) {
  const Ruler across = Ruler::horizontal(chart, 7);
  const Ruler up = Ruler::vertical(chart, 6);
  // Evenly spaced ticks then fall exactly on rows.
  const std::size_t gaps = std::max<std::size_t>(up.ticks().size(), 2) - 1;
  const std::size_t rows = (14 + gaps - 1) / gaps * gaps + 1;
  Canvas canvas(rows);
  std::string legend;
  for (const Series& series : chart.series) {
    canvas.curve(series, series.lower, across, up, ".");
    canvas.curve(series, series.upper, across, up, ".");
  }
  std::size_t companions = 0;
  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    const Series& series = chart.series[i];
    std::string_view symbol =
        series.style == Series::Style::points ? "o" : series_marks[(i - companions) % series_marks.size()];
    if (series.is_companion) symbol = companion_marks[companions++ % companion_marks.size()];
    canvas.curve(series, series.y, across, up, symbol);
    if (series.is_companion) {
      legend.insert(legend.size() - 3, fmt::format(" ({})", symbol));
    } else if (chart.series.size() > 1) {
      legend += fmt::format("{} {}   ", symbol, series.name);
    }
  }
  if (std::any_of(chart.series.begin(), chart.series.end(), [](const Series& series) { return !series.lower.empty(); }))
    legend += ". bounds";

  std::vector<std::string> labels(rows);
  std::size_t margin = 0;
  for (const Ruler::Tick& tick : up.ticks())
    margin = std::max(margin, (labels[canvas.row_of(tick.position)] = tick.label).size());
  std::vector<std::string> lines;
  if (!up.title().empty()) lines.push_back(up.title());
  for (std::size_t row = 0; row < rows; ++row)
    lines.push_back(fmt::format("{:>{}} {}{}", labels[row], margin, labels[row].empty() ? '|' : '+', canvas.row(row)));
  std::string axis(columns, '-');
  std::string numbers;
  for (const Ruler::Tick& tick : across.ticks()) {
    const std::size_t column = Canvas::column_of(tick.position);
    axis[column] = '+';
    const std::size_t start = std::max(margin + 2 + column, tick.label.size() / 2) - tick.label.size() / 2;
    if (numbers.empty() || start > numbers.size()) numbers = pad(numbers, start) + tick.label;
  }
  lines.insert(lines.end(), {pad("", margin + 2) + axis, numbers,
                             pad("", margin + 2 + (columns - std::min(columns, count_characters(across.title()))) / 2) +
                                 across.title()});
  if (!legend.empty()) lines.push_back(legend.erase(legend.find_last_not_of(' ') + 1));
  return lines;
}

std::vector<std::string> draw_text(const Bars& bars) {
  constexpr double longest_bar = 40;
  std::size_t margin = 0;
  double largest = 0;
  for (const auto& [label, value] : bars.bars) {
    margin = std::max(margin, count_characters(label));
    largest = std::max(largest, std::abs(value));
  }
  std::vector<std::string> lines = {bars.measure};
  for (const auto& [label, value] : bars.bars) {
    const auto length =
        static_cast<std::size_t>(largest > 0 ? std::lround(longest_bar * std::abs(value) / largest) : 0);
    lines.push_back(
        fmt::format("{} |{} {}", pad(label, margin), std::string(length, value < 0 ? '-' : '#'), round_number(value)));
  }
  return lines;
}

}  // namespace rel::lang
