#include "lang/input/tables/unused_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "lang/input/tables/categories.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t most_states = 12;

bool has_word(const Column& column, const WordSet& words) {
  return std::ranges::any_of(words_of(column.heading.words),
                             [&](std::string_view word) { return words.contains(word); });
}

/// Many units share one of these.
bool names_category(const Column& column) {
  static const WordSet words{
      "type|model|kind|class|category|group|subset|set|lot|batch|mode|cause|code|reason|site|plant|line|area|location|"
      "shift|crew",
      "maker|make|manufacturer|supplier|vendor|material|design|version|revision|rev|grade|level|priority|part|stage|"
      "phase|technician|operator",
      "order|wo|ticket|invoice|rma|zip|rack|bay|slot|position",
      "description|comment|comments|remark|remarks|note|notes|action|тип|модель|партія|партия|причина|вид|цех|група|"
      "группа"};
  return has_word(column, words) && column.heading.words != "functional location";
}

bool names_unit(const Column& column) {
  static const WordSet words{
      "id|functional|asset|serial|sn|tag|unit|equipment|machine|system|vehicle|engine|pump|device|specimen|номер|"
      "агрегат"};
  return has_word(column, words) && !names_category(column) && !column.heading.unit &&
         !may_name_count(column.heading.name) && column.heading.words.find("price") == std::string::npos &&
         column.heading.words.find("cost") == std::string::npos;
}

/// It is an amount of something, and so neither counts units nor names them.
bool is_measure(const ColumnProfile& profile) {
  static const WordSet words{
      "cost|price|labour|labor|usd|eur|temp|temperature|degrees|celsius|kelvin|volts|voltage|kv|current|load|stress|"
      "pressure|"
      "humidity|speed|rpm|size",
      "diameter|length|power|ціна|вартість|цена|стоимость|температура"};
  const Heading& heading = profile.column.heading;
  return profile.amounts > 0 || profile.durations > 0 || heading.unit || has_word(profile.column, words) ||
         (profile.column.name.find_first_of("([%$") != std::string::npos && !may_name_count(heading.unclear));
}

bool are_years(const ColumnProfile& profile) {
  return profile.is_whole() && profile.least >= 1950 && profile.greatest <= 2100;
}

bool has_one_length(const ColumnProfile& profile) {
  return profile.is_whole() &&
         profile.greatest < 10 * std::pow(10, std::floor(std::log10(std::max(profile.least, 1.0))));
}

/// The units that the cells name, if they all name one.
std::set<std::string> units_in(const ColumnProfile& profile) {
  std::set<std::string> units;
  for (const auto& entry : profile.spellings) {
    const std::optional<Heading> unit =
        entry.first.size() > 1 || entry.first == "h" ? parse_unit(entry.first) : std::nullopt;
    if (!unit || !unit->unit) return {};
    units.insert(unit->factor == 1 ? *unit->unit : entry.first);
  }
  return units;
}

/// Numbers from 1 upwards, or a rising list with few gaps.
bool numbers_the_rows(const ColumnProfile& profile) {
  if (!profile.is_whole() || profile.empty > 0) return false;
  if (profile.numbers < 3) return profile.least == 1 && profile.steps_of_one + 1 == profile.numbers;
  const bool is_permutation = profile.repeats == 0 && profile.numbers >= 6 &&
                              profile.greatest - profile.least + 1 == static_cast<double>(profile.numbers);
  return is_permutation || (profile.rises + 1 == profile.numbers &&
                            (profile.steps_of_one == profile.rises ||
                             (profile.numbers >= 8 && profile.steps_of_one * 3 >= profile.rises * 2)));
}

bool holds_state_words(const ColumnProfile& profile) {
  return std::ranges::all_of(profile.spellings,
                             [](const auto& entry) { return state_word(fold(entry.first)).has_value(); });
}

/// A row that was read as a failure has a word that says otherwise. Beside a state, a letter is too little to go on.
bool contradicts_failures(const ColumnProfile& profile, bool lacks_state) {
  const bool names_censoring = profile.column.heading.words.find("cens") != std::string::npos;
  return std::ranges::any_of(profile.spellings, [&](const auto& entry) {
    if (entry.second.failures == 0) return false;
    const std::string word = fold(entry.first);
    const bool may_be_side = (word == "left" || word == "right") && !names_censoring;
    if (!may_be_side && censoring_word(word, names_censoring).value_or(Outcome::exact) != Outcome::exact) return true;
    static const WordSet phrases{
        "censored|suspended|survived|runout|run-out|run out|did not fail|not failed|no failure|still running|still in "
        "service"};
    if (lacks_state && phrases.occurs_in(word) && word.find("uncensored") == std::string::npos) return true;
    const bool is_plain_enough =
        word.size() > 2 || (lacks_state && profile.spellings.size() <= most_states && profile.repeats > 0);
    return is_plain_enough && state_word(word) == UnitState::survivor;
  });
}

}  // namespace

UnusedColumns::UnusedColumns(DataTable& table)
    : table_(table),
      profiles_(empty_profiles(table.spare_columns())),
      rows_are_units_(!table.column(Role::count) && !table.column(Role::failure_counts) &&
                      !table.column(Role::survivor_counts)),
      lacks_state_(!table.column(Role::state) && !table.column(Role::failure_counts) &&
                   !table.column(Role::survivor_counts) && !table.column(Role::survivor_times)) {}

void UnusedColumns::add_row(const RowReading& reading) {
  const Row& row = table_.row();
  for (ColumnProfile& profile : profiles_) profile.add(row[profile.column.index], reading);
  if (rows_++ > 0) {
    later_rows_ += reading.time >= last_.time ? 1 : 0;
    changes_of_start_ += reading.start != last_.start ? 1 : 0;
  }
  sum_of_times_ += reading.time;
  last_ = reading;
}

/// The rows of one repaired unit share its start, or come at rising ages though the file is not in that order.
bool UnusedColumns::surely_names_units(const ColumnProfile& profile) const {
  if (!rows_are_units_ || profile.repeats == 0 || profile.dates > 0 || profile.amounts > 0 ||
      (profile.is_numeric() && !profile.is_whole()))
    return false;
  // Under `Equipment`, a few words such as `Pump` and `Fan` are kinds.
  const auto is_word = [](const auto& entry) {
    return entry.first.size() > 2 && std::ranges::none_of(entry.first, is_digit);
  };
  const bool are_kinds = profile.spellings.size() < 5 && std::ranges::all_of(profile.spellings, is_word) &&
                         has_word(profile.column, {"equipment|device|system"});
  const bool is_named_so = names_unit(profile.column) && !are_kinds;
  if (table_.column(Role::start) && profile.repeats_with_same_start == profile.repeats) {
    if (is_named_so || (changes_of_start_ > 0 && profile.repeats >= 3 && !names_category(profile.column))) return true;
  }
  if (profile.spellings.size() < 2 || names_category(profile.column)) return false;
  const bool is_sorted = later_rows_ + 1 == rows_;
  return is_named_so || (!is_sorted && profile.repeats >= 4 && profile.later_repeats == profile.repeats &&
                         profile.spellings.size() >= 3 && !profile.holds_levels() && !holds_state_words(profile));
}

bool UnusedColumns::may_name_units(const ColumnProfile& profile) const {
  if (!rows_are_units_ || profile.repeats == 0 || profile.dates > 0 || names_category(profile.column)) return false;
  const std::size_t kinds = profile.spellings.size();
  if (profile.is_numeric()) {
    return profile.is_whole() && !is_measure(profile) && !are_years(profile) && profile.least >= 100 &&
           has_one_length(profile) && kinds >= 3 && !profile.holds_levels() && profile.repeats * 4 >= profile.filled;
  }
  return profile.codes * 10 >= profile.filled * 9 ? kinds >= 2 && (kinds >= 3 || profile.filled < 10)
                                                  : kinds > most_states && profile.repeats * 4 >= profile.filled;
}

bool UnusedColumns::may_be_state(const ColumnProfile& profile) const {
  if (contradicts_failures(profile, lacks_state_)) return true;
  if (!lacks_state_) return false;
  if (profile.empty_failures > 0 && profile.filled_failures > 0) return true;
  static const WordSet state_names{"state|status|censor|стан|статус|состоян|ценз"};
  const auto kinds = static_cast<std::size_t>(
      std::ranges::count_if(profile.spellings, [](const auto& entry) { return entry.second.failures > 0; }));
  if (state_names.occurs_in(profile.column.heading.words) && !holds_state_words(profile)) return kinds > 0;
  if (profile.is_numeric())
    return profile.is_whole() && (profile.greatest <= 1 ? kinds > 1 || profile.greatest == 0
                                                        : profile.greatest == 2 && kinds == 2 && profile.filled > 3 &&
                                                              !may_name_count(profile.column.heading.name));
  const bool are_flags = std::ranges::all_of(
      profile.spellings, [](const auto& entry) { return flag_word(fold(entry.first)).has_value(); });
  return kinds >= 2 && kinds <= most_states && profile.dates == 0 && (kinds < profile.filled_failures || are_flags) &&
         (kinds <= 3 || kinds * 3 <= profile.filled_failures * 2);
}

bool UnusedColumns::may_be_counts(const ColumnProfile& profile) const {
  const bool lacks_survivors = table_.column(Role::failure_counts) && !table_.column(Role::survivor_counts);
  if (!profile.is_whole() || (!rows_are_units_ && !lacks_state_ && !lacks_survivors)) return false;
  const bool is_named_so =
      may_name_count(profile.column.heading.name) && (profile.column.heading.unclear.empty() || !is_measure(profile) ||
                                                      may_name_count(profile.column.heading.unclear));
  if (numbers_the_rows(profile) && !(is_named_so && profile.column.index > 0 && profile.filled < 6)) return false;
  if (profile.greatest <= 1 && (rows_are_units_ || profile.greatest == 0 || profile.least == 1)) return false;
  // Ones beside a large number are the mark of grouped data, as codes run from 1 without gaps.
  const bool has_one_large = profile.least == 1 &&
                             profile.greatest > 3 * static_cast<double>(profile.spellings.size()) + 3 &&
                             profile.sum < 2 * profile.greatest;
  if (is_named_so || (has_one_large && profile.amounts == 0 && !profile.column.heading.unit)) return true;
  if (is_measure(profile) || are_years(profile) || names_category(profile.column) || names_unit(profile.column))
    return false;
  if (profile.holds_levels() && (profile.least >= 10 || profile.filled >= 3 * profile.spellings.size())) return false;
  // Serial numbers are large and of like size; counts are small, or differ widely.
  return profile.least < 100 || (profile.greatest > 3 * profile.least && !may_be_times(profile));
}

bool UnusedColumns::may_be_times(const ColumnProfile& profile) const {
  if (table_.column(Role::start)) return profile.dates * 2 > profile.filled;
  if (!profile.is_numeric() || profile.least < 0 || profile.greatest == 0 || profile.amounts > 0) return false;
  const Heading& heading = profile.column.heading;
  if (are_years(profile) && !is_usual_name(Role::time, heading.name) && heading.unit.value_or("year") == "year")
    return false;
  static const WordSet meters{"time|meter|odometer|mileage"};
  if (meters.occurs_in(heading.name) && !has_word(profile.column, {"diameter|parameter|timestamp|times"})) return true;
  if (heading.unit || profile.durations > 0 || (is_usual_name(Role::time, heading.name) && heading.name != "t"))
    return true;
  if (is_measure(profile) || profile.holds_levels() || numbers_the_rows(profile) || names_category(profile.column) ||
      names_unit(profile.column))
    return false;
  const double ratio =
      profile.sum / static_cast<double>(profile.numbers) / (sum_of_times_ / static_cast<double>(rows_));
  const bool are_serials = profile.is_whole() && profile.repeats == 0 && profile.filled >= 5 && profile.empty == 0 &&
                           profile.greatest - profile.least < 3 * static_cast<double>(profile.filled);
  // Beside a state, whole numbers of one length are rather those of orders or parts.
  const bool are_codes = !lacks_state_ && has_one_length(profile) && profile.empty == 0 && profile.least >= 1000;
  return ratio > 1.0 / 20 && ratio < 20 && !are_serials && !are_codes;
}

std::string UnusedColumns::advice_on_counts(const std::string& name) const {
  if (table_.column(Role::exposure))
    return fmt::format("if the exposure is that of each of so many units, give `count = \"{}\"`", name);
  const std::optional<Column> counted = table_.column(Role::count);
  if (table_.column(Role::failure_counts))
    return fmt::format("if they left the test unfailed at the row's time, give `survivors = \"{}\"`", name);
  if (counted)
    return fmt::format("if they left the test unfailed at the row's time, give `failures = \"{}\", survivors = \"{}\"`",
                       counted->name, name);
  std::string advice = fmt::format("if a row stands for so many units, give `count = \"{}\"`", name);
  if (lacks_state_ && table_.column(Role::time)) {
    advice += fmt::format(
        "; if they are the failures within the row's running time, `failures = \"{}\", exposure = \"{}\"`; if they are "
        "codes of states, `state` and `failed`",
        name, table_.column(Role::time)->name);
  }
  return advice;
}

std::string UnusedColumns::advice_on_entry(const ColumnProfile& profile) const {
  if (profile.numbers_above_time > 0 || table_.column(Role::entry) || table_.column(Role::exposure)) return "";
  return fmt::format("; if they are the ages at which the units came under watch, give `entry = \"{}\"`",
                     profile.column.name);
}

std::string UnusedColumns::doubt_about(const ColumnProfile& profile) const {
  const std::string& name = profile.column.name;
  const auto repeating = [&] {
    return fmt::format(
        "each row was read as a unit of its own, but {} repeats in the column {}; if these are failures of repaired "
        "units, the ages are not lives, "
        "and belong in a `history`, with `asset = \"{}\"`",
        quote(profile.first_repeated), quote(name), name);
  };
  if (const std::set<std::string> units = units_in(profile); !units.empty() && !table_.column(Role::start)) {
    const std::optional<std::string>& own = table_.columns().front().heading.unit;
    if (units.size() == 1 && *units.begin() == (own ? own : table_.given_unit())) return "";
    return fmt::format("the column {} names units, but was not used; {}", quote(name),
                       units.size() > 1 ? "if they are those of the times, convert the times to one of them"
                                        : fmt::format("if it is that of the times, give `unit = {}`", *units.begin()));
  }
  if (surely_names_units(profile)) return repeating();
  if (may_be_state(profile)) {
    return fmt::format(
        "{}, but the column {} may tell {}; if so, name it with `state`, and list the failures' states in `failed`",
        lacks_state_ ? "no column was taken as the state" : "rows were read as failures at their time", quote(name),
        lacks_state_ ? "failures from survivors" : "otherwise");
  }
  const bool are_counts = may_be_counts(profile);
  const bool are_times = may_be_times(profile);
  if (are_counts && (!are_times || profile.least < 10 || may_name_count(profile.column.heading.name)))
    return fmt::format("the column {} was not used, but looks like counts; {}", quote(name), advice_on_counts(name));
  if (are_times && table_.column(Role::start))
    return fmt::format(
        "the column {} was not used, but holds dates too; check that `start` and `end` are the right ones",
        quote(name));
  if (are_times) {
    const std::optional<Column> time = table_.column(Role::time);
    return fmt::format("the column {} was not used, but may hold {}; {}", quote(name),
                       are_counts ? "times or counts" : "times too",
                       time && lacks_state_ && rows_are_units_
                           ? fmt::format("if they are the ages of other units that had not "
                                         "failed, give `failures = \"{}\", survivors = \"{}\"`",
                                         time->name, name)
                           : "check that the right columns were read") +
           advice_on_entry(profile);
  }
  return may_name_units(profile) ? repeating() : "";
}

void UnusedColumns::report() {
  constexpr std::size_t most_warnings = 8;
  std::vector<std::string> unused;
  std::vector<std::string> doubtful;
  for (const Column& column : table_.columns()) {
    if (column.role == Role::ignored) unused.push_back(column.name);
  }
  for (const ColumnProfile& profile : profiles_) {
    if (profile.filled == 0 && table_.source().header.names[profile.column.index].empty()) continue;
    unused.push_back(profile.column.name);
    const std::string doubt = profile.filled > 0 ? doubt_about(profile) : "";
    if (doubt.empty()) continue;
    doubtful.push_back(profile.column.name);
    if (doubtful.size() <= most_warnings)
      table_.findings().warn(
          0, fmt::format("{}. If it has no bearing, give `ignore = [\"{}\"]`", doubt, profile.column.name));
  }
  if (doubtful.size() > most_warnings) {
    doubtful.erase(doubtful.begin(), doubtful.begin() + most_warnings);
    table_.findings().warn(
        0, fmt::format("{} more unused columns could change the reading: {}", doubtful.size(), quote_list(doubtful)));
  }
  constexpr std::size_t most_named = 200;
  if (!unused.empty()) table_.findings().note("not used: " + quote_list(unused, most_named));
}

}  // namespace rel::lang
