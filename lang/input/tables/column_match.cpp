#include "lang/input/tables/column_match.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

/// The words of a header leave out the signs that tell `Temp -40` from `Temp 40`.
std::size_t count_negative_numbers(std::string_view text) {
  std::size_t count = 0;
  for (std::size_t at = 0; at + 1 < text.size(); ++at) {
    const bool opens_word = at == 0 || std::string_view(" =([").find(text[at - 1]) != std::string_view::npos;
    count += text[at] == '-' && opens_word && is_digit(text[at + 1]) ? 1 : 0;
  }
  return count;
}

/// Such as `HoursL` or `Upper time`: a side, and a word for time.
bool names_interval_end(Role role, const Heading& heading) {
  static const WordSet lower{"l|lower|left|from"};
  static const WordSet upper{"u|r|upper|right|to"};
  static const WordSet others{"bound|limit|end|endpoint"};
  const std::vector<std::string_view> words = words_of(heading.name);
  const WordSet& sides = role == Role::from ? lower : upper;
  const auto is_time = [](std::string_view word) {
    return is_usual_name(Role::time, word) || others.contains(word) || parse_unit(word);
  };
  return words.size() == 2 &&
         ((sides.contains(words[0]) && is_time(words[1])) || (sides.contains(words[1]) && is_time(words[0])));
}

/// Such as `Kilohours` or `Miles to failure`.
bool may_name_time(const Heading& heading) {
  static const WordSet names{"state end time|failure times|survival time|lifetimes|life time|service life|distance",
                             "hours run|run hours|service hours|flight hours|op hours|op hrs|usage hours"};
  static const WordSet of_service{"service|flight|op|operating|operation|run|running|power|tsn|use|usage|life|age"};
  const std::string_view name = heading.name;
  const std::vector<std::string_view> words = words_of(name);
  if (heading.unit && words.size() <= 3 &&
      std::ranges::any_of(words, [](auto word) { return of_service.contains(word); }) &&
      (words.size() == 1 || parse_unit(words.front()) || words.back() == "on" || heading.name == heading.words))
    return true;
  const std::optional<Heading> unit = parse_unit(name.substr(0, name.find(" to fail")));
  return names.contains(name) || names.contains(heading.words) ||
         (heading.unit &&
          (unit || name == "thousand" || name == "thousands" || name == "million" || name == "millions"));
}

int usual_closeness(const WantedColumn& wanted, const Heading& heading) {
  const Role role = wanted.role;
  const auto is_usual = [&](Role as) { return is_usual_name(as, heading.name) || is_usual_name(as, heading.words); };
  if (role == Role::failure_times || role == Role::survivor_times) {
    const Role counts = role == Role::failure_times ? Role::failure_counts : Role::survivor_counts;
    return is_usual(role) || (is_usual(counts) && (heading.unit || wanted.is_loose)) ? 2 : 0;
  }
  if (role != Role::count && holds_counts(role)) return is_usual(role) && !heading.unit ? 2 : 0;
  if (heading.name == argument_name(role)) return 3;
  // A lone `T` is as often a temperature, so it gives way to any other name.
  if (is_usual(role)) return heading.name == "t" ? 1 : 2;
  if (role == Role::from || role == Role::to) return names_interval_end(role, heading) ? 1 : 0;
  return role == Role::time && wanted.is_loose && may_name_time(heading) ? 1 : 0;
}

std::vector<std::size_t> best_columns(const WantedColumn& wanted, const std::vector<std::string>& names,
                                      const std::vector<Heading>& headings, const std::vector<bool>& taken) {
  const Heading asked = wanted.name ? parse_heading(*wanted.name) : Heading{};
  std::vector<std::size_t> columns;
  int best = 1;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    int found = 0;
    if (names[column].empty()) {
      found = wanted.name && asked.words == unnamed_column(column) ? 1 : 0;
    } else if (wanted.name) {
      found = closeness(*wanted.name, asked, names[column], headings[column]);
    } else if (!taken[column]) {
      found = usual_closeness(wanted, headings[column]);
    }
    if (found > best) columns.clear();
    best = std::max(best, found);
    if (found == best) columns.push_back(column);
  }
  return columns;
}

}  // namespace

int closeness(std::string_view asked, const Heading& asked_heading, std::string_view header, const Heading& heading) {
  if (header == asked) return 4;
  if (heading.words == asked_heading.words && fold(header) == fold(asked)) return 3;
  if (asked_heading.words.empty()) return 0;
  if (heading.words == asked_heading.words)
    return count_negative_numbers(fold(header)) == count_negative_numbers(fold(asked)) ? 2 : 0;
  return heading.name == asked_heading.words ? 1 : 0;
}

std::string unnamed_column(std::size_t index) { return fmt::format("column {}", index + 1); }

std::vector<std::vector<std::size_t>> match_columns(const Layout& layout, const std::vector<std::string>& names,
                                                    const std::vector<Heading>& headings) {
  std::vector<bool> taken(headings.size());
  std::vector<std::vector<std::size_t>> matches(layout.size());
  // Columns that the user named go first, so that none is also taken under a usual name.
  for (const bool named : {true, false}) {
    for (std::size_t i = 0; i < layout.size(); ++i) {
      if (layout[i].name.has_value() != named) continue;
      matches[i] = best_columns(layout[i], names, headings, taken);
      if (layout[i].role == Role::where) continue;
      for (const std::size_t column : matches[i]) taken[column] = true;
    }
  }
  return matches;
}

}  // namespace rel::lang
