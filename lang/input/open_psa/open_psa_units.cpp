#include "lang/input/open_psa/open_psa_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace rel::lang::open_psa {
namespace {

constexpr double hours_in_year = 8760;
constexpr double fit_per_hour = 1e-9;

struct Unit {
  std::string_view name;
  Label label;
};

constexpr auto units = std::to_array<Unit>({{"float", Label::none},
                                            {"int", Label::none},
                                            {"bool", Label::none},
                                            {"demands", Label::none},
                                            {"hours", Label::hours},
                                            {"hours-1", Label::per_hour},
                                            {"years", Label::years},
                                            {"years-1", Label::per_year},
                                            {"fit", Label::fit}});

/// Within half a percent, which takes in a year of 8766 hours and a rounded 1.14e-4.
bool is_factor_or_inverse(double number, double factor) {
  constexpr double tolerance = 0.005;
  return std::abs(number / factor - 1) < tolerance || std::abs(number * factor - 1) < tolerance;
}

}  // namespace

Label label_of(const XmlTree& xml, const XmlElement& element) {
  const std::string_view name = element.attribute("unit").value_or("float");
  for (const Unit& unit : units) {
    if (unit.name == name) return unit.label;
  }
  xml.fail(element, fmt::format("`{}` is not a unit of the format", name),
           "use hours, hours-1, years, years-1, fit, demands, float, int or bool");
}

std::string_view name_of(Label label) {
  return std::find_if(units.begin(), units.end(), [&](const Unit& unit) { return unit.label == label; })->name;
}

std::optional<double> factor_to_hourly(Label label) {
  if (label == Label::per_year) return 1 / hours_in_year;
  if (label == Label::fit) return fit_per_hour;
  return std::nullopt;
}

void Labels::add(const Labels& others) {
  seen_ |= others.seen_;
  converts_years_ = converts_years_ || others.converts_years_;
  converts_fit_ = converts_fit_ || others.converts_fit_;
}

void Labels::add_number(double number) {
  constexpr double days_in_year = 365;
  converts_years_ =
      converts_years_ || is_factor_or_inverse(number, hours_in_year) || is_factor_or_inverse(number, days_in_year);
  converts_fit_ = converts_fit_ || is_factor_or_inverse(number, fit_per_hour);
}

std::optional<Label> Labels::misfit(bool in_law) const {
  if (has(Label::fit) && !converts_fit_) return Label::fit;
  if (converts_years_) return std::nullopt;
  const bool has_hours = has(Label::hours) || has(Label::per_hour);
  if (has(Label::per_year) && (has_hours || (in_law && !has(Label::years)))) return Label::per_year;
  if (has(Label::years) && (has_hours || (in_law && !has(Label::per_year)))) return Label::years;
  return std::nullopt;
}

}  // namespace rel::lang::open_psa
