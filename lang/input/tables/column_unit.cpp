#include "lang/input/tables/column_unit.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "lang/input/tables/heading.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/vocabulary.hpp"

namespace rel::lang {
namespace {

/// Folded, with one spelling for powers and for "per".
std::string in_plain_signs(std::string_view header) {
  std::string text = fold(header);
  const std::initializer_list<std::pair<std::string_view, std::string_view>> spellings{
      {"⁻", "^-"},  {"10⁶", "1e6"}, {"10⁹", "1e9"},  {"10³", "1e3"},  {"⁶", "6"},
      {"⁹", "9"},   {"³", "3"},     {"¹", "1"},      {"×", " "},      {"10^", "1e"},
      {"10e", "?"}, {"_", " "},     {"(per ", "(/"}, {"[per ", "[/"}, {" per ", "/"}};
  for (const auto& [from, to] : spellings) {
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
      text.replace(at, from.size(), to);
  }
  return text;
}

/// Such as `1000`, `1,000,000`, `x1e-6`, `10-6`, `e-6` or `million`.
std::optional<double> multiplier(std::string_view word) {
  if (word.starts_with('x') || word.starts_with('*')) word.remove_prefix(1);
  std::string digits(word);
  if (word.starts_with("10-")) digits.replace(0, 2, "1e");
  if (word.starts_with("e-")) digits.insert(0, "1");
  if (word == "billion") return 1e9;
  std::erase(digits, ',');
  const std::optional<double> number = parse_plain_number(digits);
  if (number) return *number > 0 && std::abs(std::log10(*number)) <= 15 ? number : std::nullopt;
  const std::optional<Heading> scaled =
      word.empty() || word == "k" ? std::nullopt : parse_unit(std::string(word) + " h");
  return scaled && scaled->unit && scaled->factor != 1 ? std::optional(scaled->factor) : std::nullopt;
}

struct Side {
  std::string unit;
  double factor = 1;
  bool has_other_words = false;
  bool has_other_numbers = false;
};

/// One side of a rate's stroke.
Side read_side(std::string_view text, std::string_view context) {
  Side side;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(" ()[]"));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (word.empty() || word == "x") continue;
    // `1000h` is two words.
    const std::size_t digits = is_digit(word[0]) ? word.find_last_of("0123456789") + 1 : 0;
    for (const std::string_view part : {word.substr(0, digits), word.substr(digits)}) {
      if (part.empty()) continue;
      const std::optional<Heading> unit = parse_unit(part == "annum" ? "year" : part, context);
      if (const std::optional<double> factor = multiplier(part)) {
        side.factor *= *factor;
      } else if ((part == "%" || (unit && unit->unit)) && side.unit.empty()) {
        side.unit = part == "%" ? "%" : *unit->unit;
        side.factor *= part == "%" ? 1 : unit->factor;
      } else {
        (unit || is_digit(part[0]) ? side.has_other_numbers : side.has_other_words) = true;
      }
    }
  }
  return side;
}

std::optional<ColumnUnit> rate_unit(std::string text, std::string_view context) {
  // `1e-6 h^-1` is `1e-6 / h`.
  if (const std::size_t power = text.rfind("^-1"); power != std::string::npos && power > 0) {
    text.erase(power, 3);
    text.insert(text.find_last_of(" ([", power - 1) + 1, "/");
  }
  const std::size_t stroke = text.rfind('/');
  if (stroke == std::string::npos) return std::nullopt;
  const std::string_view before = std::string_view(text).substr(0, stroke);
  const std::size_t bracket = before.find_last_of("([,");
  const std::size_t next_bracket = text.find_first_of("([", stroke);
  // `Time/h` is in hours, and in `Repair/replace (h)` the stroke is part of the name.
  if (bracket == std::string_view::npos && is_usual_name(Role::time, trim(before)) && parse_heading(text).unit)
    return std::nullopt;
  const Side below = read_side(std::string_view(text).substr(stroke + 1, next_bracket - stroke - 1), context);
  if (below.unit.empty() || below.unit == "%")
    return below.factor != 1 ? std::optional(ColumnUnit{.is_unclear = true}) : std::nullopt;
  // Outside brackets, only the last word of the name can be a unit, as in `Running hours per year`.
  Side above = read_side(
      bracket == std::string_view::npos ? trim(before).substr(trim(before).rfind(' ') + 1) : before.substr(bracket + 1),
      context);
  if (next_bracket != std::string::npos) {
    const Side after = read_side(std::string_view(text).substr(next_bracket), context);
    above.has_other_numbers =
        above.has_other_numbers || after.has_other_numbers || (!after.unit.empty() && !above.unit.empty());
    above.factor *= after.factor;
    if (above.unit.empty()) above.unit = after.unit;
  }
  if (above.has_other_numbers || below.has_other_numbers || text.find('?') != std::string::npos ||
      before.find('/') != std::string_view::npos)
    return ColumnUnit{.is_unclear = true};
  return ColumnUnit{above.unit, below.unit, above.factor / below.factor};
}

/// In `90% life` the sign belongs to a number.
bool is_percent_sign(std::string_view folded) {
  const std::string_view before = trim(folded.substr(0, folded.rfind('%')));
  return before.empty() || !is_digit(before.back());
}

/// `Install year` and `Stock min` name no unit, unlike `age_year` or `Install (year)`.
bool is_calendar_word(std::string_view folded, const Heading& heading) {
  static const WordSet doubtful{
      "s|second|min|minute|hour|d|day|week|wk|mo|month|y|yr|year|cycle|mile|mi|ms|рік|года|день"};
  static const WordSet durations{"time|age|life|duration|mtbf|mttf|mttr|period|interval|delay|lead"};
  const std::vector<std::string_view> words = words_of(heading.words);
  return folded.find_first_of("([,") == std::string_view::npos && doubtful.contains(words.back()) &&
         !durations.occurs_in(heading.name) && !is_usual_name(Role::time, heading.name);
}

}  // namespace

ColumnUnit column_unit(std::string_view header, std::string_view context) {
  constexpr std::size_t longest_header = 400;
  const std::string folded = in_plain_signs(header.substr(0, longest_header));
  const std::vector<std::string_view> words = words_of(folded);
  if (words.empty()) return {folded == "%" ? "%" : ""};
  if (words.back() == "fpmh") return {"", "h", 1e-6};
  // `Press fit` is no rate.
  if ((words.back() == "fit" || words.back() == "fits") &&
      (header.find("FIT") != std::string_view::npos || folded.find("rate") != std::string::npos))
    return {"FIT"};
  if (const std::optional<ColumnUnit> rate = rate_unit(folded, context)) return *rate;
  if (folded.find('%') != std::string::npos && is_percent_sign(folded)) return {"%"};
  if (words.size() > 1 && (words.back() == "percent" || words.back() == "pct")) return {"%"};

  // A stroke before a bracket is part of the name, as it has not turned out to make a rate.
  std::string name(header);
  if (const std::size_t bracket = name.find_first_of("(["); bracket != std::string::npos)
    std::replace(name.begin(), name.begin() + static_cast<std::ptrdiff_t>(bracket), '/', ' ');
  const Heading heading = parse_heading(name, context);
  if (!heading.unit) return {.is_unclear = heading.unclear_scale};
  const bool counts_at_a_time =
      is_usual_name(Role::failure_counts, heading.name) || is_usual_name(Role::count, heading.name);
  if ((counts_at_a_time && heading.factor != 1) || is_calendar_word(folded, heading)) return {};
  return {*heading.unit, "", heading.factor};
}

std::string name_without_rate(std::string_view header) {
  std::string name = parse_heading(header.substr(0, header.find('/'))).name;
  for (const std::string_view ending : {" per", " fit", " fits", " fpmh", " percent", " pct"}) {
    const std::size_t at = (name + ' ').find(std::string(ending) + ' ');
    if (at != std::string::npos) name.resize(at);
  }
  return name;
}

}  // namespace rel::lang
