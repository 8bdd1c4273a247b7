#include "lang/program/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "lang/syntax/diagnostic.hpp"

namespace rel::lang {
namespace {

constexpr Dimension hours = Dimension::hours();
constexpr Dimension cycles{{0, 1, 0}};
constexpr Dimension kilometres{{0, 0, 1}};

const std::map<std::string_view, Unit>& units() {
  static const auto table = [] {
    std::map<std::string_view, Unit> all;
    const auto add = [&](std::initializer_list<std::string_view> spellings, double size, Dimension dimension) {
      for (const std::string_view spelling : spellings)
        all[spelling] = {std::string(*spellings.begin()), size, dimension};
    };
    add({"s", "second", "seconds"}, 1.0 / 3600, hours);
    add({"min", "minute", "minutes"}, 1.0 / 60, hours);
    add({"h", "hour", "hours"}, 1, hours);
    add({"day", "days"}, 24, hours);
    add({"week", "weeks"}, 168, hours);
    add({"month", "months"}, 730, hours);
    add({"year", "years"}, 8760, hours);
    add({"cycle", "cycles"}, 1, cycles);
    add({"km", "kilometre", "kilometres", "kilometer", "kilometers"}, 1, kilometres);
    add({"mile", "miles"}, 1.609344, kilometres);
    add({"FIT"}, 1e-9, hours.inverse());
    add({"%"}, 0.01, {});
    return all;
  }();
  return table;
}

}  // namespace

bool Dimension::is_age() const { return is_plain() || *this == hours() || *this == cycles || *this == kilometres; }

Dimension Dimension::raised(double exponent) const {
  Dimension result = *this;
  for (float& power : result.powers)
    power = power == 0 ? 0 : static_cast<float>(std::clamp(power * exponent, -1e6, 1e6));
  return result;
}

Dimension Dimension::operator*(const Dimension& other) const {
  Dimension result = *this;
  for (std::size_t i = 0; i < powers.size(); ++i)
    result.powers[i] = std::clamp(powers[i] + other.powers[i], -1e6F, 1e6F);
  return result;
}

bool Dimension::operator==(const Dimension& other) const {
  return std::equal(powers.begin(), powers.end(), other.powers.begin(),
                    [](float a, float b) { return std::abs(a - b) < 1e-5F; });
}

std::string Dimension::unit_name() const {
  constexpr std::array names = {"h", "cycle", "km"};
  std::string text;
  for (const float sign : {1.0F, -1.0F}) {
    for (std::size_t i = 0; i < powers.size(); ++i) {
      const float power = sign * powers[i];
      if (power < 1e-5F) continue;
      text += fmt::format("{}{}{}{}", text.empty() ? "" : " ", sign < 0 ? "per " : "", names[i],
                          std::abs(power - 1) < 1e-5F ? "" : fmt::format("^{:.5g}", power));
    }
  }
  return text;
}

std::string Dimension::describe() const {
  if (is_plain()) return "a plain number";
  const char* what = *this == hours()      ? "a time"
                     : *this == cycles     ? "a number of cycles"
                     : *this == kilometres ? "a distance"
                     : inverse().is_age()  ? "a rate"
                                           : "a quantity";
  return fmt::format("{} ({})", what, unit_name());
}

double in_base_units(double number, double size) {
  if (size >= 1) return number * size;
  const double parts = std::round(1 / size);
  return parts > 1 && std::abs(parts * size - 1) < 1e-15 ? number / parts : number * size;
}

const Unit* find_unit(std::string_view name) {
  const auto found = units().find(name);
  return found == units().end() ? nullptr : &found->second;
}

std::vector<std::string> unit_names() {
  std::vector<std::string> names;
  for (const auto& [spelling, unit] : units()) {
    if (spelling != "%") names.emplace_back(spelling);
  }
  return names;
}

Unit resolve_unit(const UnitSyntax& syntax) {
  Unit result;
  for (const auto& [name, amount, divides] : syntax.factors) {
    const Unit* unit = find_unit(name.text);
    if (!unit) {
      mismatch(
          name.span, fmt::format("`{}` is not a unit", name.text),
          suggest(name.text, unit_names(),
                  "the units are s, min, h, day, week, month, year, cycle, km, mile and FIT; to multiply, write `*`"));
    }
    if (!result.name.empty()) result.name += ' ';
    if (divides) result.name += amount == 1 ? "per " : fmt::format("per {:g} ", amount);
    result.name += unit->name;
    result.size = divides ? result.size / (amount * unit->size) : result.size * unit->size;
    result.dimension = result.dimension * (divides ? unit->dimension.inverse() : unit->dimension);
  }
  return result;
}

}  // namespace rel::lang
