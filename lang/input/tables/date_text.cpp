#include "lang/input/tables/date_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <string>

#include "lang/input/tables/vocabulary.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

int month_number(std::string_view word) {
  static const std::array<WordSet, 12> months{{
      {"jan|january|січ|січень|січня|янв|январь|января"},
      {"feb|february|лют|лютий|лютого|фев|февр|февраль|февраля"},
      {"mar|march|бер|берез|березень|березня|мар|март|марта"},
      {"apr|april|кві|квіт|квітень|квітня|апр|апрель|апреля"},
      {"may|тра|трав|травень|травня|май|мая"},
      {"jun|june|чер|черв|червень|червня|июн|июнь|июня"},
      {"jul|july|лип|липень|липня|июл|июль|июля"},
      {"aug|august|сер|серп|серпень|серпня|авг|август|августа"},
      {"sep|sept|september|вер|верес|вересень|вересня|сен|сент|сентябрь|сентября"},
      {"oct|october|жов|жовт|жовтень|жовтня|окт|октябрь|октября"},
      {"nov|november|лис|лист|листоп|листопад|листопада|ноя|нояб|ноябрь|ноября"},
      {"dec|december|гру|груд|грудень|грудня|дек|декабрь|декабря"},
  }};
  for (int month = 1; month <= 12; ++month) {
    if (months[month - 1].contains(word)) return month;
  }
  return 0;
}

/// Weekdays, ordinal endings and the word for "year".
bool is_filler(std::string_view word) {
  static const WordSet words{"t|st|nd|rd|th|of|at|р|року|г|года|mon|tue|wed|thu|fri|sat|sun",
                             "monday|tuesday|wednesday|thursday|friday|saturday|sunday"};
  return words.contains(word);
}

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || !is_ascii(c); }

class DateScanner {
public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  std::optional<DateText> scan() {
    if (!scan_day()) return std::nullopt;
    skip_fillers();
    if (!rest_.empty() && !scan_time()) return std::nullopt;
    return rest_.empty() ? std::optional(date_) : std::nullopt;
  }

private:
  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  /// Gives the number of digits taken.
  int take_number(int& value, int most_digits) {
    int digits = 0;
    for (value = 0; digits < most_digits && !rest_.empty() && is_digit(rest_[0]); ++digits) {
      value = value * 10 + (rest_[0] - '0');
      rest_.remove_prefix(1);
    }
    return digits;
  }

  std::string_view next_word() const {
    return rest_.substr(0, std::ranges::find_if_not(rest_, is_letter) - rest_.begin());
  }

  void skip_fillers() {
    while (!rest_.empty()) {
      if (is_digit(rest_[0])) return;
      if (take(" ") || take(",") || take(".")) continue;
      if (!is_letter(rest_[0]) || !is_filler(next_word())) return;
      take(next_word());
    }
  }

  bool scan_day() {
    int named_month = -1;
    for (int i = 0; i < 3; ++i) {
      if (i == 1 && !rest_.empty()) date_.separator = rest_[0];
      if (i == 0 || (!take("-") && !take("/"))) skip_fillers();
      date_.digits[i] = take_number(date_.parts[i], 8);
      if (i == 0 && date_.digits[0] == 8) {
        const int compact = date_.parts[0];
        date_ = {{compact / 10000, compact / 100 % 100, compact % 100}, {4, 2, 2}, DateOrder::ymd};
        return date_.parts[0] >= 1900 && date_.parts[0] < 2200;
      }
      if (date_.digits[i] > 4) return false;
      if (date_.digits[i] > 0) continue;
      date_.parts[i] = month_number(next_word());
      if (date_.parts[i] == 0 || named_month >= 0 || i == 2) return false;
      take(next_word());
      named_month = i;
    }
    if (named_month == 0) {
      date_.order = DateOrder::mdy;
    } else if (date_.digits[0] == 4) {
      date_.order = DateOrder::ymd;
    } else if (named_month == 1 && date_.digits[2] == 4) {
      date_.order = DateOrder::dmy;
    }
    return true;
  }

  bool scan_time() {
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (take_number(hour, 2) == 0 || !take(":") || take_number(minute, 2) != 2) return false;
    if (take(":") && take_number(second, 2) != 2) return false;
    if (take(".") || take(",")) {
      int fraction = 0;
      const int digits = take_number(fraction, 9);
      date_.seconds = fraction / std::pow(10.0, digits);
      // Excel writes up to 17 decimals.
      while (take_number(fraction, 9) > 0) continue;
    }
    take(" ");
    if (const bool afternoon = take("pm"); afternoon || take("am")) {
      if (hour < 1 || hour > 12) return false;
      hour = hour % 12 + (afternoon ? 12 : 0);
    }
    date_.seconds += hour * 3600 + minute * 60 + second;
    return minute < 60 && second <= 60 && date_.seconds <= seconds_per_day && scan_zone();
  }

  bool scan_zone() {
    take(" ");
    if (take("z")) return true;
    if (!take("utc")) take("gmt");
    const int sign = take("+") ? 1 : take("-") ? -1 : 0;
    if (sign == 0) return true;
    int hours = 0;
    int minutes = 0;
    if (take_number(hours, 2) == 0) return false;
    take(":");
    take_number(minutes, 2);
    date_.has_offset = hours + minutes > 0;
    date_.seconds -= sign * (hours * 3600 + minutes * 60);
    return hours <= 14 && minutes < 60;
  }

  std::string_view rest_;
  DateText date_;
};

}  // namespace

std::optional<double> DateText::in_order(DateOrder assumed) const {
  const DateOrder used = order.value_or(assumed);
  const int year_at = used == DateOrder::ymd ? 0 : 2;
  const int month_at = used == DateOrder::mdy ? 0 : 1;
  const int day_at = 3 - year_at - month_at;
  // A month's name has no digits, so it cannot be taken for the day.
  if (digits[day_at] == 0 || digits[day_at] > 2 || digits[month_at] > 2) return std::nullopt;
  int year = parts[year_at];
  if (digits[year_at] == 2) {
    year += year < 69 ? 2000 : 1900;
  } else if (digits[year_at] != 4) {
    return std::nullopt;
  }
  const auto date = std::chrono::year(year) / parts[month_at] / parts[day_at];
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) * seconds_per_day + seconds;
}

std::vector<double> DateText::readings() const {
  std::vector<double> moments;
  for (const DateOrder assumed : {DateOrder::dmy, DateOrder::mdy, DateOrder::ymd}) {
    const std::optional<double> moment = in_order(assumed);
    if (moment && assumed == DateOrder::dmy && separator == '.') return {*moment};
    if (moment && std::ranges::find(moments, *moment) == moments.end()) moments.push_back(*moment);
  }
  return moments;
}

bool DateText::is_possible() const {
  return in_order(DateOrder::dmy) || in_order(DateOrder::mdy) || in_order(DateOrder::ymd);
}

std::optional<DateText> parse_date(std::string_view text) {
  const bool is_plain = std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= ':'; });
  return is_plain ? DateScanner(text).scan() : DateScanner(fold(text)).scan();
}

double seconds_from_serial(double days, bool from_1904) {
  // The 1900 system counts a 29 February 1900 that never was, so earlier days are one off.
  const double serial_of_1970 = from_1904 ? 24107 : days < 61 ? 25568 : 25569;
  return std::round((days - serial_of_1970) * seconds_per_day * 1000) / 1000;
}

std::string clock_text(long long milliseconds) {
  std::string text =
      fmt::format("{}:{:02}:{:02}", milliseconds / 3'600'000, milliseconds / 60'000 % 60, milliseconds / 1000 % 60);
  return milliseconds % 1000 == 0 ? text : fmt::format("{}.{:03}", text, milliseconds % 1000);
}

std::string iso_date(double seconds) {
  using namespace std::chrono;
  const sys_time<milliseconds> moment(milliseconds(std::llround(seconds * 1000)));
  const sys_days midnight = floor<days>(moment);
  const year_month_day date(midnight);
  std::string text = fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                                 static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (moment == midnight) return text;
  return fmt::format("{} {}{}", text, moment - midnight < hours(10) ? "0" : "",
                     clock_text((moment - midnight).count()));
}

}  // namespace rel::lang
