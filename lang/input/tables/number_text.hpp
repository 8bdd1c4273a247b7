#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lang/input/tables/records.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {

/// A cell read under each decimal mark: `12` has both readings and they agree, `1.5` has one,
/// and `1,234` has two that differ.
struct NumberText {
  std::optional<double> with_point;
  std::optional<double> with_comma;
  /// Written as hours:minutes or hours:minutes:seconds, and given in hours.
  bool is_clock = false;
  /// The unit after the digits, as in `120 h`, folded.
  std::string suffix;
  /// A sign or a code of money before or after the digits, folded.
  std::string currency;

  bool is_number() const { return with_point || with_comma; }
  bool is_ambiguous() const { return with_point && with_comma && *with_point != *with_comma; }
  std::optional<double> with(DecimalMark mark) const { return mark == DecimalMark::point ? with_point : with_comma; }
};

NumberText parse_number(std::string_view text);

/// A finite number as programs write it, such as `-1.5E-3`.
std::optional<double> parse_plain_number(std::string_view text);

/// The same with `mark` for the point. A digit as `mark` admits only short whole numbers.
bool parse_with_known_mark(std::string_view text, char mark, double& value);

/// Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly.
inline constexpr std::array<double, 15> exact_powers_of_ten{1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                                            1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};

/// The usual case: a few digits with at most one `mark` among them.
inline bool parse_short_decimal(std::string_view text, char mark, double& value) {
  if (text.empty() || text.size() > exact_powers_of_ten.size()) return false;
  std::int64_t digits = 0;
  std::size_t at = 0;
  for (; at < text.size() && is_digit(text[at]); ++at) digits = digits * 10 + (text[at] - '0');
  if (at == text.size()) {
    value = static_cast<double>(digits);
    return true;
  }
  if (at == 0 || text[at] != mark) return false;
  const std::size_t decimals = text.size() - ++at;
  for (; at < text.size() && is_digit(text[at]); ++at) digits = digits * 10 + (text[at] - '0');
  value = static_cast<double>(digits) / exact_powers_of_ten[decimals];
  return at == text.size();
}

}  // namespace rel::lang
