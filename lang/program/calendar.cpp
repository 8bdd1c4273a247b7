#include "lang/program/calendar.hpp"

#include <chrono>
#include <cmath>

#include "lang/input/tables/date_text.hpp"

namespace rel::lang {

std::string date_text(double moment) { return iso_date(moment); }

std::optional<double> date_part(double moment, std::string_view name) {
  using namespace std::chrono;
  const year_month_day date(floor<days>(sys_time<milliseconds>(milliseconds(std::llround(moment * 1000)))));
  if (name == "year") return static_cast<int>(date.year());
  if (name == "month") return static_cast<unsigned>(date.month());
  if (name == "day") return static_cast<unsigned>(date.day());
  return std::nullopt;
}

bool is_in_calendar(double moment) {
  constexpr double year_1 = -62'135'596'800;
  constexpr double year_10000 = 253'402'300'800;
  return moment >= year_1 && moment < year_10000;
}

}  // namespace rel::lang
