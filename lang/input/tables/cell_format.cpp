#include "lang/input/tables/cell_format.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "lang/input/tables/date_text.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

/// Such as `P1DT2H30M15.5S`, in seconds. Years and months have no fixed length, and pass only as zeros.
std::optional<double> iso_duration(std::string_view text) {
  const double sign = text.starts_with('-') ? -1 : 1;
  if (sign < 0) text.remove_prefix(1);
  if (!text.starts_with('P') || text.size() < 3) return std::nullopt;
  double seconds = 0;
  bool is_in_time = false;
  for (text.remove_prefix(1); !text.empty();) {
    if (text[0] == 'T' && !std::exchange(is_in_time, true)) text.remove_prefix(1);
    const std::size_t length = text.find_first_not_of("0123456789.");
    if (length == std::string_view::npos) return std::nullopt;
    const std::optional<double> amount = parse_plain_number(text.substr(0, length));
    constexpr std::array<double, 5> sizes{7 * seconds_per_day, seconds_per_day, 3600, 60, 1};
    const std::size_t unit = std::string_view(is_in_time ? "  HMS" : "WD").find(text[length]);
    if (!amount || text[length] == ' ' || (unit == std::string_view::npos && *amount != 0)) return std::nullopt;
    if (*amount != 0) seconds += *amount * sizes.at(unit);
    text.remove_prefix(length + 1);
  }
  return sign * seconds;
}

}  // namespace

NumberStyle built_in_style(unsigned format_id) {
  const auto within = [format_id](unsigned first, unsigned last) { return format_id >= first && format_id <= last; };
  // ECMA-376 part 1, 18.8.30. The ids from 27 to 36, from 50 to 58 and from 71 to 81 are East Asian and Thai formats.
  if (within(18, 21) || within(32, 33) || within(45, 47) || within(75, 76) || within(78, 80))
    return NumberStyle::duration;
  if (within(14, 22) || within(27, 36) || within(50, 58) || within(71, 81)) return NumberStyle::date;
  return within(9, 10) ? NumberStyle::percentage : NumberStyle::plain;
}

NumberStyle style_of_format(std::string_view code) {
  const std::string folded = fold(code);
  std::string letters;
  for (std::size_t i = 0; i < folded.size() && folded[i] != ';'; ++i) {
    const char c = folded[i];
    if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (c == '"' || c == '[') {
      const std::size_t close = std::min(folded.find(c == '"' ? '"' : ']', i + 1), folded.size());
      // Brackets hold colours, conditions and locales, and also elapsed time such as [h].
      if (c == '[' && close > i + 1 && folded.find_first_not_of("hms", i + 1) == close) return NumberStyle::duration;
      i = close;
    } else {
      letters += c;
    }
  }
  const auto has = [&letters](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("%")) return NumberStyle::percentage;
  // Some writers leave a unit unquoted, as in `0.0 h`; times have a 0 only in fractions of a second.
  if (has("#?") || (has("0") && letters.find("s.0") == std::string::npos) || letters.starts_with("standard"))
    return NumberStyle::plain;
  if (has("yd")) return NumberStyle::date;
  if (has("hs")) return NumberStyle::duration;
  return has("m") ? NumberStyle::date : NumberStyle::plain;
}

std::optional<std::string> styled_text(double days, NumberStyle style, bool from_1904) {
  constexpr double year_9999 = 2'957'000;
  if (style == NumberStyle::plain || style == NumberStyle::percentage || std::abs(days) > year_9999)
    return std::nullopt;
  if (style == NumberStyle::duration)
    return (days < 0 ? "-" : "") + clock_text(std::llround(std::abs(days) * 86'400'000));
  if (days < 0) return std::nullopt;
  return iso_date(seconds_from_serial(days, from_1904));
}

std::string iso_cell_text(std::string_view value, NumberStyle style, bool from_1904) {
  std::optional<double> seconds = iso_duration(value);
  if (value.starts_with('T')) value.remove_prefix(1);
  if (const NumberText clock = parse_number(value); clock.is_clock && clock.with_point && clock.suffix.size() < 2)
    seconds = *clock.with_point * 3600;
  const std::optional<DateText> date = seconds ? std::nullopt : parse_date(value);
  if (const std::optional<double> moment = date ? date->in_order(DateOrder::ymd) : std::nullopt) {
    if (style != NumberStyle::duration) return iso_date(*moment);
    // A duration may be stored as the moment so long after the day 0, which ISO 29500 puts on 30 December 1899.
    seconds = *moment + (from_1904 ? 24107 : 25569) * seconds_per_day;
  }
  const std::optional<std::string> text =
      seconds ? styled_text(*seconds / seconds_per_day, NumberStyle::duration, from_1904) : std::nullopt;
  return text.value_or(std::string(value));
}

std::string unescape_cell_text(std::string_view text) {
  constexpr std::size_t escape_length = 7;
  std::string plain;
  while (!text.empty()) {
    unsigned code = 0;
    if (text.size() >= escape_length && text.starts_with("_x") && text[6] == '_' &&
        std::from_chars(&text[2], &text[6], code, 16).ptr == &text[6]) {
      append_utf8(plain, code >= 0xD800 && code <= 0xDFFF ? 0xFFFD : code);
      text.remove_prefix(escape_length);
    } else {
      append_utf8(plain, take_code_point(text));
    }
  }
  return plain;
}

}  // namespace rel::lang
