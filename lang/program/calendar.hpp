#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rel::lang {

// Moments are seconds since 1970, with no time zone.

/// Year-month-day, with the time of day unless it is midnight.
std::string date_text(double moment);

/// `year`, `month` or `day`; nothing for another name.
std::optional<double> date_part(double moment, std::string_view name);

/// Whether it lies in the years 1 to 9999.
bool is_in_calendar(double moment);

}  // namespace rel::lang
