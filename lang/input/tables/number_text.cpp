#include "lang/input/tables/number_text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace rel::lang {
namespace {

constexpr std::size_t longest_number = 80;

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, std::ranges::find_if_not(text, is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

bool take(std::string_view& text, char c) {
  if (!text.starts_with(c)) return false;
  text.remove_prefix(1);
  return true;
}

/// Thousands may be grouped by spaces, apostrophes or the other mark, but only in threes.
std::optional<double> parse_with(std::string_view text, char mark, char other_mark) {
  std::array<char, longest_number> plain{};
  char* end = plain.data();
  if (take(text, '-')) {
    *end++ = '-';
  } else {
    take(text, '+');
  }
  const std::string_view lead = take_digits(text);
  end = std::ranges::copy(lead, end).out;
  if (!text.empty() && (text[0] == ' ' || text[0] == '\'' || text[0] == other_mark)) {
    if (lead.empty() || lead.size() > 3 || lead[0] == '0') return std::nullopt;
    for (const char grouping = text[0]; take(text, grouping);) {
      const std::string_view group = take_digits(text);
      if (group.size() != 3) return std::nullopt;
      end = std::ranges::copy(group, end).out;
    }
  }
  if (take(text, mark)) {
    *end++ = '.';
    end = std::ranges::copy(take_digits(text), end).out;
  }
  if (!text.empty() && text[0] != 'e') return std::nullopt;
  end = std::ranges::copy(text, end).out;
  return parse_plain_number({plain.data(), end});
}

std::optional<double> parse_clock(std::string_view text) {
  const std::optional<double> hours = parse_plain_number(take_digits(text));
  if (!hours || !take(text, ':')) return std::nullopt;
  double minutes = 0;
  double seconds = 0;
  const std::string_view minute_digits = take_digits(text);
  if (minute_digits.size() != 2 || !parse_short_decimal(minute_digits, '.', minutes)) return std::nullopt;
  if (!text.empty() && !(take(text, ':') && parse_short_decimal(text, '.', seconds))) return std::nullopt;
  if (minutes >= 60 || seconds >= 60) return std::nullopt;
  return *hours + (minutes * 60 + seconds) / 3600;
}

}  // namespace

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  if (result.ec != std::errc{} || result.ptr != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value == 0 ? 0 : value;  // Not -0.
}

NumberText parse_number(std::string_view text) {
  NumberText number;
  if (text.size() > longest_number) return number;
  const std::string folded = fold(text);
  std::string_view digits = folded;
  // Exports write ="12" or '12 to keep a spreadsheet from reformatting the value.
  if (digits.size() > 3 && digits.starts_with("=\"") && digits.ends_with('"'))
    digits = digits.substr(2, digits.size() - 3);
  take(digits, '\'');

  const std::size_t last_digit = digits.find_last_of("0123456789");
  if (last_digit == std::string_view::npos || digits.size() > longest_number) return number;
  if (const std::string_view rest = digits.substr(last_digit + 1); rest != "." && rest != ",") {
    number.suffix = trim(rest);
    digits.remove_suffix(rest.size());
  }
  number.is_clock = digits.find(':') != std::string_view::npos;
  number.with_point = number.is_clock ? parse_clock(digits) : parse_with(digits, '.', ',');
  number.with_comma = number.is_clock ? number.with_point : parse_with(digits, ',', '.');
  return number;
}

}  // namespace rel::lang
