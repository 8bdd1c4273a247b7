#include "lang/input/tables/cell_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>

#include "lang/input/tables/date_text.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

std::string clock_text(long long milliseconds) {
  std::string text =
      fmt::format("{}:{:02}:{:02}", milliseconds / 3'600'000, milliseconds / 60'000 % 60, milliseconds / 1000 % 60);
  return milliseconds % 1000 == 0 ? text : fmt::format("{}.{:03}", text, milliseconds % 1000);
}

}  // namespace

NumberStyle built_in_style(unsigned format_id) {
  const auto within = [format_id](unsigned first, unsigned last) { return format_id >= first && format_id <= last; };
  // ECMA-376 part 1, 18.8.30. The ids from 27 to 36, from 50 to 58 and from 71 to 81 are East Asian and Thai formats.
  if (within(18, 21) || within(32, 33) || within(45, 47) || within(75, 76) || within(78, 80))
    return NumberStyle::duration;
  if (within(14, 22) || within(27, 36) || within(50, 58) || within(71, 81)) return NumberStyle::date;
  return NumberStyle::plain;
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
  // Some writers leave a unit unquoted, as in `0.0 h`; times have a 0 only in fractions of a second.
  if (has("#?") || (has("0") && letters.find("s.0") == std::string::npos) || letters.starts_with("standard"))
    return NumberStyle::plain;
  if (has("yd")) return NumberStyle::date;
  if (has("hs")) return NumberStyle::duration;
  return has("m") ? NumberStyle::date : NumberStyle::plain;
}

std::optional<std::string> styled_text(double days, NumberStyle style, bool from_1904) {
  constexpr double year_9999 = 2'957'000;
  if (style == NumberStyle::plain || std::abs(days) > year_9999) return std::nullopt;
  if (style == NumberStyle::duration)
    return (days < 0 ? "-" : "") + clock_text(std::llround(std::abs(days) * 86'400'000));
  if (days < 0) return std::nullopt;
  using namespace std::chrono;
  const sys_time<milliseconds> moment(milliseconds(std::llround(seconds_from_serial(days, from_1904) * 1000)));
  const sys_days midnight = floor<std::chrono::days>(moment);
  const year_month_day date(midnight);
  std::string text = fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                                 static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  return moment == midnight ? text : text + ' ' + clock_text((moment - midnight).count());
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
