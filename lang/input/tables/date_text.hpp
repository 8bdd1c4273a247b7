#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lang/input/tables/records.hpp"

namespace rel::lang {

inline constexpr double seconds_per_day = 86400;

/// A date as written, before the order of its parts is known.
struct DateText {
  std::array<int, 3> parts{};
  std::array<int, 3> digits{};
  /// Set where a leading year or a month's name leaves no doubt.
  std::optional<DateOrder> order;
  char separator = 0;
  /// The time of day, less any zone's offset.
  double seconds = 0;
  bool has_offset = false;

  /// Seconds since 1970, or none if there is no such date in that order.
  std::optional<double> in_order(DateOrder assumed) const;
  /// The different moments that it may stand for, with nothing else to go by. With dots, the day comes first.
  std::vector<double> readings() const;
  /// Whether the calendar has it in some order.
  bool is_possible() const;
  bool has_short_year() const { return digits[0] < 4 && digits[2] < 4; }
};

/// Numeric dates and those with English, Ukrainian or Russian month names, with an optional time and zone.
std::optional<DateText> parse_date(std::string_view text);

/// Seconds since 1970 of a spreadsheet's day number, to the millisecond.
double seconds_from_serial(double days, bool from_1904);

/// Hours:minutes:seconds, with any thousandths.
std::string clock_text(long long milliseconds);
/// Year-month-day of the seconds since 1970, with the time of day unless it is midnight.
std::string iso_date(double seconds);

}  // namespace rel::lang
