#include "lang/report/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace rel::lang {
namespace {

int magnitude(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

/// A chance close to 1 is told by its complement.
int digits_for(double value, int digits) {
  return value > 0.99 && value < 1 ? std::min(16, std::max(digits, digits - 2 - magnitude(1 - value))) : digits;
}

std::string with_digits(double value, int digits, Rounding rounding, bool trim) {
  if (value == 0) return "0";
  const int last_place = magnitude(value) - digits + 1;
  if (rounding != Rounding::nearest && std::abs(last_place) < 290 && digits < 15) {
    const double units = value / std::pow(10.0, last_place);
    value =
        (rounding == Rounding::up ? std::ceil(units - 1e-7) : std::floor(units + 1e-7)) * std::pow(10.0, last_place);
  }
  std::string text = fmt::format("{:.{}e}", value, digits - 1);
  const std::size_t mark = text.find('e');
  const int exponent = std::stoi(text.substr(mark + 1));
  std::string suffix;
  if (exponent >= -4 && exponent < 9) {
    text = fmt::format("{:.{}f}", std::stod(text), std::max(0, digits - 1 - exponent));
  } else {
    suffix = fmt::format("e{}", exponent);
    text.resize(mark);
  }
  if ((trim || value == 1) && text.find('.') != std::string::npos) {
    text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') text.pop_back();
  }
  return text + suffix;
}

bool is_whole(double value) { return value == std::round(value) && std::abs(value) < 1e12; }

/// Enough digits to show two of the distance between the bounds.
int digits_of(const Figure& figure) {
  const double width = figure.bounds->upper - figure.bounds->lower;
  const double size = std::abs(figure.value.value_or(figure.bounds->lower));
  return std::isfinite(width) && std::isfinite(size) && width > 0 && size > 0
             ? std::clamp(magnitude(size) - magnitude(width) + 2, 4, 7)
             : 4;
}

std::string bounded_number(double value, const Figure& figure, Rounding rounding) {
  if (is_whole(value) && is_whole(figure.bounds->lower) && std::abs(value) < 1e9) return fmt::format("{:.0f}", value);
  const int digits = digits_of(figure) + figure.extra_digits;
  return with_digits(value, std::max(digits, figure.unit.empty() ? digits_for(value, 4) : 4), rounding, false);
}

std::string with_unit(const std::string& number, const std::string& unit) {
  return unit.empty() ? number : unit == "%" ? number + unit : number + " " + unit;
}

Item cell(double value, const std::string& unit) {
  return std::isfinite(value) ? Item{Figure{value, unit}} : Item{std::string("-")};
}

void collect_confidence(const Item& item, std::set<std::string>& found) {
  if (const auto* figure = item.as<Figure>(); figure && figure->bounds) found.insert(confidence_text(*figure->bounds));
  if (const auto* items = item.as<std::vector<Item>>()) {
    for (const Item& inner : *items) collect_confidence(inner, found);
  }
}

/// It is known not to exist, as the best age of what never wears.
bool is_absent(const Figure& figure) {
  return !figure.value && figure.bounds && std::isinf(figure.bounds->lower) && figure.bounds->lower > 0;
}

}  // namespace

std::string round_number(double value, int extra_digits, Rounding rounding) {
  if (is_whole(value)) return fmt::format("{:.0f}", value);
  const int whole_digits = std::abs(value) < 1e6 ? magnitude(value) + 1 : 0;
  return with_digits(value, std::min(17, std::max(digits_for(value, 4), whole_digits) + extra_digits), rounding, true);
}

std::string value_text(const Figure& figure) {
  if (is_absent(figure)) return "none";
  if (!figure.value) return "no estimate";
  if (std::isinf(*figure.value)) return "unbounded";
  if (figure.bounds) return with_unit(bounded_number(*figure.value, figure, Rounding::nearest), figure.unit);
  const bool nearly_all = figure.unit == "%" && *figure.value > 99 && *figure.value < 100;
  return with_unit(
      round_number(*figure.value, figure.extra_digits + (nearly_all ? digits_for(*figure.value / 100, 4) - 4 : 0),
                   figure.rounding),
      figure.unit);
}

std::string bounds_text(const Figure& figure) {
  if (!figure.bounds || is_absent(figure)) return "";
  const bool has_lower = std::isfinite(figure.bounds->lower);
  const bool has_upper = std::isfinite(figure.bounds->upper);
  if (!has_lower && !has_upper) return "no bounds";
  const std::string lower = has_lower ? bounded_number(figure.bounds->lower, figure, Rounding::down) : "";
  const std::string upper = has_upper ? bounded_number(figure.bounds->upper, figure, Rounding::up) : "";
  return with_unit(!has_upper   ? "at least " + lower
                   : !has_lower ? "at most " + upper
                                : lower + " .. " + upper,
                   figure.unit);
}

std::string confidence_text(const Bounds& bounds) {
  if (!bounds.confidence) return bounds.method;
  return fmt::format("{:.6g}% {}, {}", 100 * bounds.confidence->level,
                     bounds.confidence->two_sided ? "two-sided" : "one-sided", bounds.method);
}

std::string aside_text(const Figure& figure) {
  constexpr double year = 8760;
  if (figure.unit != "h" || !figure.value || !(*figure.value >= 2 * year && *figure.value < 1e4 * year)) return "";
  return fmt::format("({} year)", with_digits(*figure.value / year, 3, Rounding::nearest, true));
}

std::string brief(const Item& item) {
  if (const auto* figure = item.as<Figure>())
    return figure->bounds ? fmt::format("{} ({})", value_text(*figure), bounds_text(*figure)) : value_text(*figure);
  if (const auto* flag = item.as<bool>()) return *flag ? "true" : "false";
  if (item.as<Blank>()) return "";
  if (const auto* text = item.as<std::string>()) return printable(*text);
  if (const auto* summary = item.as<Summary>()) return printable(summary->title);
  const auto* items = item.as<std::vector<Item>>();
  if (!items) return item.as<Table>() ? "(a table)" : "(a picture)";
  std::string text = "[";
  for (const Item& inner : *items)
    text += (text.size() > 1 ? ", " : "") + (inner.as<Blank>() ? "(empty)" : brief(inner));
  return text + "]";
}

bool fits_on_a_line(const Item& item) {
  const auto* items = item.as<std::vector<Item>>();
  if (!items) return item.as<Figure>() || item.as<bool>() || item.as<std::string>() || item.as<Blank>();
  std::set<std::string> bounds;
  collect_confidence(item, bounds);
  return items->size() <= 24 && bounds.empty() && count_characters(brief(item)) <= 80;
}

Table as_table(const std::vector<Item>& items) {
  Table table{{"#", "value"}};
  for (const Item& item : items) table.rows.push_back({{Figure{static_cast<double>(table.rows.size() + 1)}}, item});
  return table;
}

Table as_table(const Chart& chart) {
  const bool several = chart.series.size() > 1;
  const bool banded =
      std::any_of(chart.series.begin(), chart.series.end(), [](const Series& series) { return !series.lower.empty(); });
  Table table{{chart.x.label, chart.y.label.empty() ? "value" : chart.y.label}, {}, chart.caption};
  if (several) table.columns.insert(table.columns.begin(), "series");
  if (banded) table.columns.insert(table.columns.end(), {"lower", "upper"});
  for (const Series& series : chart.series) {
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      std::vector<Item>& row = table.rows.emplace_back();
      if (several) row.push_back({series.name});
      row.insert(row.end(), {cell(series.x[i], chart.x.unit), cell(series.y[i], chart.y.unit)});
      for (const auto* edge : {&series.lower, &series.upper}) {
        if (banded) row.push_back(edge->empty() ? Item{std::string("-")} : cell((*edge)[i], chart.y.unit));
      }
    }
  }
  return table;
}

Table as_table(const Bars& bars) {
  Table table{{"item", bars.measure}, {}, bars.caption};
  for (const auto& [label, value] : bars.bars) table.rows.push_back({{label}, {Figure{value}}});
  return table;
}

std::string confidence_text(const Table& table) {
  std::set<std::string> found;
  for (const auto& row : table.rows) {
    for (const Item& item : row) collect_confidence(item, found);
  }
  std::string text;
  for (const std::string& one : found) text += (text.empty() ? "Bounds: " : "; ") + one;
  return text.empty() ? text : text + ".";
}

std::string note_marks(const std::vector<std::size_t>& notes) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < notes.size(); first = ++last) {
    while (last + 1 < notes.size() && notes[last + 1] == notes[last] + 1) ++last;
    if (last == first + 1) last = first;
    text += fmt::format("{}{}{}", text.empty() ? "[" : ", ", notes[first] + 1,
                        last > first ? fmt::format("-{}", notes[last] + 1) : "");
  }
  return text.empty() ? text : text + "]";
}

std::string printable(std::string_view text) {
  std::string clean;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool high_control = byte == 0xC2 && i + 1 < text.size() && static_cast<unsigned char>(text[i + 1]) < 0xA0;
    if (byte == '\t' || byte == '\n' || byte == '\r') {
      clean += ' ';
    } else if (byte < 0x20 || byte == 0x7F || high_control) {
      clean += "\uFFFD";
      i += high_control ? 1 : 0;
    } else {
      clean += text[i];
    }
  }
  return clean;
}

}  // namespace rel::lang
