#include "lang/input/tables/number_text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "lang/input/tables/vocabulary.hpp"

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
  if (double value = 0; parse_short_decimal({plain.data(), end}, '.', value)) return value;
  return parse_plain_number({plain.data(), end});
}

std::optional<double> parse_clock(std::string_view text) {
  const std::optional<double> hours = parse_plain_number(take_digits(text));
  if (!hours || !take(text, ':')) return std::nullopt;
  double minutes = 0;
  const std::string_view minute_digits = take_digits(text);
  if (minute_digits.size() != 2 || !parse_short_decimal(minute_digits, '.', minutes)) return std::nullopt;
  if (!text.empty() && !(take(text, ':') && !text.empty() && is_digit(text[0]))) return std::nullopt;
  const std::optional<double> seconds = text.empty() ? 0 : parse_plain_number(text);
  if (!seconds || minutes >= 60 || *seconds > 60) return std::nullopt;
  return *hours + (minutes * 60 + *seconds) / 3600;
}

bool is_currency(std::string_view folded) {
  static const WordSet signs{"$|us$|c$|a$|r$|€|£|¥|₴|₽|₹|₩|₺|zł|kč|kr|kr.|грн|грн.|руб|руб.",
                             "usd|eur|gbp|uah|rub|jpy|cny|chf|cad|aud|inr|pln|sek|nok|dkk|czk"};
  return !folded.empty() && folded != "%" && (folded == "$" || signs.contains(folded));
}

/// Takes the sign of money from `$5`, `-$5` or `EUR 5`, and gives whether a minus stood before it.
bool take_leading_currency(std::string_view& text, std::string& currency) {
  if (text.empty() || is_digit(text[0])) return false;
  const bool is_negative = text.starts_with('-');
  const std::string_view rest = text.substr(is_negative ? 1 : 0);
  const std::size_t length = std::min(rest.find_first_of("0123456789-(."), rest.size());
  const std::string_view sign = trim(rest.substr(0, length));
  // `EUR-5` and `CAD12` are codes of something else.
  const bool is_joined_word = !sign.empty() && sign.size() == length && sign.back() >= 'a' && sign.back() <= 'z';
  if (sign.empty() || is_joined_word || !is_currency(sign)) return false;
  currency = sign;
  text = rest.substr(length);
  return is_negative;
}

bool take_brackets(std::string_view& text) {
  if (!text.starts_with('(') || !text.ends_with(')')) return false;
  text = trim(text.substr(1, text.size() - 2));
  return true;
}

}  // namespace

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  if (result.ec != std::errc{} || result.ptr != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value == 0 ? 0 : value;  // Not -0.
}

bool parse_with_known_mark(std::string_view text, char mark, double& value) {
  const bool is_negative = text.starts_with('-');
  if (parse_short_decimal(text.substr(is_negative ? 1 : 0), mark, value)) {
    if (is_negative) value = 0 - value;
    return true;
  }
  if (text.empty() || text.size() > longest_number || !is_digit(text.back()) || is_digit(mark)) return false;
  std::array<char, longest_number> copy;
  if (mark != '.') {
    if (text.find('.') != std::string_view::npos) return false;
    text = {copy.data(), std::ranges::replace_copy(text, copy.data(), mark, '.').out};
  }
  const std::optional<double> plain = parse_plain_number(text);
  value = plain.value_or(0);
  return plain.has_value();
}

NumberText parse_number(std::string_view text) {
  NumberText number;
  if (text.size() > longest_number) return number;
  // A wide gap between digits parts two columns, and groups no thousands.
  if (const std::size_t gap = std::min(text.find("  "), text.find('\t'));
      gap != std::string_view::npos && std::ranges::any_of(text.substr(0, gap), is_digit) &&
      std::ranges::any_of(text.substr(gap), is_digit))
    return number;
  const std::string folded = fold(text);
  std::string_view digits = folded;
  // Exports write ="12" or '12 to keep a spreadsheet from reformatting the value.
  if (digits.size() > 3 && digits.starts_with("=\"") && digits.ends_with('"'))
    digits = digits.substr(2, digits.size() - 3);
  take(digits, '\'');
  // Accounts put a debt in brackets, on either side of its sign of money.
  bool is_negative = take_brackets(digits);
  is_negative = take_leading_currency(digits, number.currency) || is_negative;
  is_negative = take_brackets(digits) || is_negative;

  const std::size_t last_digit =
      static_cast<std::size_t>(std::find_if(digits.rbegin(), digits.rend(), is_digit).base() - digits.begin()) - 1;
  if (last_digit == std::string_view::npos || digits.size() > longest_number) return number;
  if (const std::string_view rest = digits.substr(last_digit + 1); rest != "." && rest != ",") {
    number.suffix = trim(rest);
    digits.remove_suffix(rest.size());
  }
  if (number.currency.empty() && is_currency(number.suffix)) number.currency = std::exchange(number.suffix, {});
  if (is_negative && (number.currency.empty() || digits.starts_with('-'))) return {};
  number.is_clock = digits.find(':') != std::string_view::npos;
  number.with_point = number.is_clock ? parse_clock(digits) : parse_with(digits, '.', ',');
  const bool has_mark = std::ranges::any_of(digits, [](char c) { return c == '.' || c == ','; });
  number.with_comma = number.is_clock || !has_mark ? number.with_point : parse_with(digits, ',', '.');
  for (std::optional<double>* reading : {&number.with_point, &number.with_comma}) {
    if (is_negative && *reading) *reading = 0 - **reading;
  }
  return number;
}

}  // namespace rel::lang
