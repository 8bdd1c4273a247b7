#include "lang/input/tables/unused_order_columns.hpp"

#include <fmt/core.h>
#include <algorithm>

#include "lang/input/tables/column_profile.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

bool denies_failure(std::string_view text) {
  static const WordSet words{"pm|ppm|pdm|preventive|preventative|predictive|planned|scheduled|inspection|lubrication",
                             "calibration|overhaul|cancelled|canceled|void|duplicate|rejected",
                             "планове|плановий|плановое|плановый|ппр|огляд|осмотр"};
  const std::string folded = fold(text);
  const std::vector<std::string_view> own = words_of(folded);
  const bool is_negated = !own.empty() && (own.front() == "not" || own.front() == "non" || own.front() == "un");
  return (folded.size() > 2 && ends_watch(text)) ||
         (!is_negated && own.size() <= 3 && std::ranges::any_of(own, [](auto word) { return words.contains(word); }));
}

}  // namespace

bool ends_watch(std::string_view text) {
  static const WordSet words{"end|ended|end of watch|end of observation|censored|censor|suspended|suspension",
                             "retired|scrapped|decommissioned|disposed|sold|списано|списан"};
  return words.contains(fold(text));
}

void find_state_of_orders(DataTable& table) {
  if (table.column(Role::state)) return;
  for (const ColumnProfile& profile : sample_columns(table, table.spare_columns())) {
    const auto is_state = [](const auto& entry) { return state_word(fold(entry.first)).has_value(); };
    const auto is_failure = [](const auto& entry) { return state_word(fold(entry.first)) == UnitState::failure; };
    const bool holds_states =
        std::ranges::all_of(profile.spellings, is_state) && std::ranges::any_of(profile.spellings, is_failure);
    if (is_usual_name(Role::state, profile.column.heading.name) && profile.filled > 0 &&
        (holds_states || profile.holds_flags()))
      return table.assign(profile.column, Role::state);
  }
}

UnusedOrderColumns::UnusedOrderColumns(DataTable& table) : table_(table) {
  constexpr std::size_t most_words = 40;
  static const WordSet leaving{"retire|remov|scrap|decommis|dispos|sold|withdr|out of service|спис|знят|снят"};
  static const WordSet kinds_of_work{"order type|work type|wo type|job type|maintenance type|activity type|worktype"};
  // Under these, `PM` is a time of day or someone's initials.
  static const WordSet people{"shift|technician|operator|mechanic|planner|initials|crew|assigned|reported by|done by"};
  const bool picks_rows = table.column(Role::state) || table.column(Role::where);
  for (const ColumnProfile& profile : sample_columns(table, table.spare_columns())) {
    const Column& column = profile.column;
    const std::string& name = column.heading.name;
    if (leaving.occurs_in(column.heading.words) && profile.dates > 0 && !table.column(Role::retired)) {
      warn(0, column,
           "was not used, but may hold the dates on which units left service; if so, name it with `retired`");
    } else if (profile.is_whole() && (is_usual_name(Role::failure_counts, name) || name == "count") &&
               (profile.greatest > 1 || profile.least == 0) && !table.column(Role::count)) {
      warn(0, column, "was not used, but may count the failures of each row; if so, name it with `count`");
    } else if (!picks_rows && profile.spellings.size() > 1 && profile.holds_flags()) {
      warn(0, column,
           "may tell failures from other work; if so, name it with `state`, and list the failures' states in `failed`");
    } else if (!picks_rows && profile.spellings.size() > 1 && kinds_of_work.occurs_in(column.heading.words)) {
      warn(0, column,
           "tells kinds of work apart, but all counted as failures; if some are none, name it with `state`, and list "
           "the others in `failed`");
    } else if (!profile.is_numeric() && profile.dates == 0 && profile.spellings.size() <= most_words &&
               !people.occurs_in(column.heading.words)) {
      watched_.push_back({column});
    }
  }
}

void UnusedOrderColumns::warn(std::size_t row, const Column& column, const std::string& doubt) {
  table_.findings().warn(row, fmt::format("the column {} {}. If it has no bearing, give `ignore = [\"{}\"]`",
                                          quote(column.name), doubt, column.name));
}

void UnusedOrderColumns::add_failure() {
  for (Watched& one : watched_) {
    const std::string_view text = table_.row()[one.column.index].text;
    if (!one.denials.get(text, denies_failure)) continue;
    if (!one.denied) one.first_denial = text;
    one.denied.add(table_.row().number);
  }
}

void UnusedOrderColumns::report() {
  for (const Watched& one : watched_) {
    if (!one.denied) continue;
    if (ends_watch(one.first_denial) && table_.column(Role::retired)) continue;
    if (ends_watch(one.first_denial)) {
      warn(one.denied.first(), one.column,
           fmt::format("holds {}, but the unit was taken to stay in service; give the dates on which units left in a "
                       "column, and name it with `retired`; "
                       "or if such a row only marks the end of a watch, name this column with `state`",
                       quote(one.first_denial)));
      continue;
    }
    warn(one.denied.first(), one.column,
         fmt::format("holds {} or the like in {}, which counted as failures; if they are none, {}",
                     quote(one.first_denial), one.denied.text(),
                     table_.column(Role::state) ? "pick the others with `where`, `equals` and `others = survivors`"
                                                : "name it with `state`, and list the failures' states in `failed`"));
  }
  std::vector<std::string> unused;
  for (const Column& column : table_.columns()) {
    if (column.role == Role::ignored) unused.push_back(column.name);
  }
  for (const Column& column : table_.spare_columns()) {
    if (!table_.source().header.names[column.index].empty()) unused.push_back(column.name);
  }
  constexpr std::size_t most_named = 200;
  if (!unused.empty()) table_.findings().note("not used: " + quote_list(unused, most_named));
}

}  // namespace rel::lang
