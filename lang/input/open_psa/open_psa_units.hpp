#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lang/input/xml_tree.hpp"

namespace rel::lang::open_psa {

/// The format gives no rule for converting units, so a `unit` is a label on a number.
enum class Label { none, hours, per_hour, years, per_year, fit };

/// Refuses a unit that the format does not have.
Label label_of(const XmlTree& xml, const XmlElement& element);
/// As the format spells it.
std::string_view name_of(Label label);
/// What a rate with this label is multiplied by to be per hour; nothing if it is so already, or is no rate.
std::optional<double> factor_to_hourly(Label label);

/// The labels on the numbers that an expression is made of. They never change its value. They show where a file seems
/// to expect a conversion that neither it nor the reader makes.
class Labels {
public:
  void add(Label label) { seen_ |= 1U << static_cast<unsigned>(label); }
  void add(const Labels& others);
  /// A number such as 8760 or 1e-9 is taken as the file's own conversion.
  void add_number(double number);

  bool has(Label label) const { return (seen_ >> static_cast<unsigned>(label) & 1U) != 0; }
  /// Whether it has a rate with this label, and a number that converts one.
  bool converts(Label rate) const { return has(rate) && (rate == Label::fit ? converts_fit_ : converts_years_); }
  /// The label that does not fit the others, if the file does not convert. The two arguments of a law must also
  /// cancel each other's years.
  std::optional<Label> misfit(bool in_law) const;

private:
  unsigned seen_ = 0;
  bool converts_years_ = false;
  bool converts_fit_ = false;
};

}  // namespace rel::lang::open_psa
