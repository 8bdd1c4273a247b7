#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "lang/syntax/tree.hpp"

namespace rel::lang {

/// The powers of hours, cycles and kilometres in a quantity.
struct Dimension {
  std::array<float, 3> powers{};

  static constexpr Dimension hours() { return {{1, 0, 0}}; }

  bool is_plain() const { return *this == Dimension{}; }
  /// A time, a number of cycles, a distance, or a plain number standing for one.
  bool is_age() const;
  Dimension raised(double exponent) const;
  Dimension inverse() const { return raised(-1); }

  Dimension operator*(const Dimension& other) const;
  bool operator==(const Dimension& other) const;

  /// The base unit as it is written: "h", "per h", "km per h"; empty for a plain number.
  std::string unit_name() const;
  /// For messages: "a time (h)", "a plain number".
  std::string describe() const;
};

struct Unit {
  std::string name;
  /// In base units.
  double size = 1;
  Dimension dimension;
};

/// A number of units of this size. Dividing by a whole number rounds once, so that 7% is 0.07 and 90 min is 1.5 h.
double in_base_units(double number, double size);

const Unit* find_unit(std::string_view name);
std::vector<std::string> unit_names();

/// Throws a Failure for a name that is no unit.
Unit resolve_unit(const UnitSyntax& syntax);

}  // namespace rel::lang
