#include "lang/input/tables/record_layouts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/tables/categories.hpp"
#include "lang/input/tables/column_profile.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

void check_arguments(const RecordOptions& options) {
  const bool dates = options.start || options.end;
  const bool intervals = options.from || options.to;
  if ((options.time && (dates || intervals)) || (dates && intervals)) {
    throw Error("the times are named in more than one way", "give `time`, or `start` and `end`, or `from` and `to`",
                options.time   ? "time"
                : options.from ? "from"
                               : "to");
  }
  if ((options.as_of || options.dates) && (options.time || intervals)) {
    const char* argument = options.as_of ? "as_of" : "dates";
    throw Error(fmt::format("`{}` applies only to columns of dates", argument),
                "name them with `start` and `end`, or leave it out", argument);
  }
  if (!options.asset && (options.retired || options.duplicates)) {
    const char* argument = options.retired ? "retired" : "duplicates";
    throw Error(fmt::format("`{}` applies only to work orders", argument),
                "name the column of their units with `asset`, or leave it out", argument);
  }
  if (options.table.where && !options.others) {
    throw Error("`where` needs `others`, to say what the other rows are",
                "use `others = survivors` if they are the same kind of unit, such as other failure modes, or `others = "
                "skip` to leave them out",
                "where");
  }
  if (options.others && !options.table.where) {
    throw Error("`others` has no meaning without `where`", "pick rows with `where` and `equals`, or leave it out",
                "others");
  }
  if ((options.failures || options.survivors || options.exposure) && (options.state || !options.failed.empty())) {
    throw Error("failures are told from survivors in more than one way",
                "give `state` and `failed`, or `failures` and `survivors`", options.state ? "state" : "failed");
  }
  if ((options.failures || options.survivors) && options.count && !options.exposure) {
    throw Error("`count` has no meaning with `failures` and `survivors`",
                "leave it out; beside a column of times, these two name the counts", "count");
  }
  if (options.exposure && (options.time || dates || intervals || options.survivors || options.as_of || options.dates)) {
    throw Error("`exposure` is running time without ages, and goes only with `failures` and `count`",
                "leave out `exposure`, or the other columns", "exposure");
  }
}

WantedColumn loose(Role role) { return {.role = role, .is_loose = true}; }
WantedColumn without(Role role) { return {.role = role, .is_excluded = true}; }

/// The columns that say when, narrowed to those that the arguments name.
std::vector<Layout> ways_to_give_times(const RecordOptions& options) {
  const Layout times{{Role::time, options.time}};
  const Layout dates{{Role::start, options.start}, {Role::end, options.end}};
  const Layout intervals{{Role::from, options.from}, {Role::to, options.to}};
  if (options.from || options.to) return {intervals};
  if (options.start || options.end || options.as_of || options.dates) return {dates};
  if (options.time) return {times};
  return {times, dates, intervals, {loose(Role::time)}};
}

Layout joined(Layout layout, const Layout& more) {
  layout.insert(layout.end(), more.begin(), more.end());
  return layout;
}

std::vector<Layout> usual_layouts(const RecordOptions& options) {
  const std::vector<Layout> ways = ways_to_give_times(options);
  const bool has_one_row_each = options.state || options.count || !options.failed.empty();
  const bool is_open = ways.size() > 1 && !has_one_row_each;
  std::vector<Layout> layouts;
  for (const Layout& way : ways) {
    if (!has_one_row_each && way[0].role != Role::start)
      layouts.push_back(
          joined(way, {{Role::failure_counts}, {Role::survivor_counts}, without(Role::state), without(Role::count)}));
  }
  if (is_open) {
    layouts.push_back({{Role::exposure}, {Role::failure_counts}, without(Role::time), without(Role::state)});
    layouts.push_back({{Role::failure_times}, {Role::survivor_times}, without(Role::state), without(Role::count)});
  }
  const Layout of_each_row{{Role::state, options.state, options.state || !options.failed.empty()},
                           {Role::count, options.count, options.count.has_value()}};
  for (const Layout& way : ways) layouts.push_back(joined(way, of_each_row));
  if (is_open)
    layouts.push_back(
        {loose(Role::failure_times), loose(Role::survivor_times), without(Role::state), without(Role::count)});
  // An error reports what the last one lacks.
  if (ways.size() > 1) layouts.push_back(joined(ways[0], of_each_row));
  return layouts;
}

/// Beside dates, a column called `Status` is more often that of the order than of the unit.
std::vector<Layout> work_order_layouts(const RecordOptions& options) {
  if (options.from || options.to || options.failures || options.survivors || options.exposure) {
    throw Error("with `asset`, each row is a work order with its own date or age",
                "give `start` and `end`, or `time`; a column with the number of failures in a row is `count`", "asset");
  }
  const bool names_state = options.state || !options.failed.empty();
  std::vector<Layout> layouts;
  for (Layout& way : ways_to_give_times(options)) {
    const bool has_dates = way[0].role == Role::start;
    if (way[0].role == Role::from) continue;
    way.push_back({Role::asset, options.asset});
    if (names_state || !has_dates) way.push_back({Role::state, options.state, names_state});
    if (options.count) way.push_back({Role::count, options.count});
    if (options.retired) way.push_back({Role::retired, options.retired});
    layouts.insert(has_dates ? layouts.begin() : layouts.end(), std::move(way));
  }
  return layouts;
}

bool names_times(const std::optional<std::string>& name) {
  static const WordSet words{"time|times|age|ages|life|lives"};
  const Heading heading = parse_heading(name.value_or(""));
  return heading.unit || std::ranges::any_of(words_of(heading.words), [](auto word) { return words.contains(word); });
}

/// Beside a column of times, `failures` and `survivors` are counts; with none, they are the times.
std::vector<Layout> layouts_with_named_lists(const RecordOptions& options) {
  const auto named = [&](Role failures, Role survivors) {
    Layout layout{{failures, options.failures, options.failures.has_value()},
                  {survivors, options.survivors, options.survivors.has_value()}};
    if (!options.failures) std::swap(layout[0], layout[1]);
    return layout;
  };
  const std::vector<Layout> ways = ways_to_give_times(options);
  std::vector<Layout> layouts;
  if (ways.size() == 1 || (!names_times(options.failures) && !names_times(options.survivors))) {
    for (const Layout& way : ways) layouts.push_back(joined(way, named(Role::failure_counts, Role::survivor_counts)));
    if (ways.size() > 1 && !options.survivors)
      layouts.push_back({{Role::exposure}, {Role::failure_counts, options.failures}});
  }
  if (ways.size() > 1) layouts.push_back(named(Role::failure_times, Role::survivor_times));
  return layouts;
}

/// `Failures` and `Suspensions` would be counts if some other column held the times.
void check_two_lists(DataTable& table, const std::vector<ColumnProfile>& spare) {
  std::vector<Column> lists;
  for (const Column& column : table.columns()) {
    if (column.role != Role::failure_times && column.role != Role::survivor_times) continue;
    if (column.heading.unit || names_times(column.name)) return;
    lists.push_back(column);
  }
  const std::vector<ColumnProfile> profiles = sample_columns(table, lists);
  if (std::ranges::any_of(profiles, [](const auto& list) { return list.filled > 0 && !list.is_whole(); })) return;
  const auto may_hold_times = [](const ColumnProfile& profile) {
    return profile.numbers + profile.codes + profile.dates > 0;
  };
  const auto rival = std::ranges::find_if(spare, may_hold_times);
  if (rival != spare.end()) {
    table.findings().fail(
        table.source().header.row,
        fmt::format("the column {} may hold times, or counts at the times in {}", quote(lists[0].name),
                    quote(rival->column.name)),
        fmt::format(
            "if they are counts, name the column of times with `time`; if they are times, give `ignore = [\"{}\"]`",
            rival->column.name),
        "time");
  }
  if (std::ranges::any_of(profiles, [](const auto& list) { return list.least == 0; }))
    table.findings().warn(0,
                          "the columns were read as lists of times, but hold zeros as counts do; counts need a column "
                          "of times beside them");
}

/// Minitab's name for counts. A frequency in hertz has a unit, or a few levels.
bool holds_frequencies(const ColumnProfile& profile) {
  const std::string& words = profile.column.heading.words;
  return (words == "frequency" || words == "freq") && profile.is_whole() && profile.empty == 0 &&
         !profile.holds_levels() && profile.least < 50;
}

/// Minitab heads the ends of an interval `Start` and `End`. With no star or count, they may be readings of an hour
/// meter.
void recast_open_intervals(DataTable& table) {
  const std::optional<Column> start = table.column(Role::start);
  if (!start || start->heading.name != "start") return;
  const Column end = *table.column(Role::end);
  const std::vector<ColumnProfile> ends = sample_columns(table, {*start, end});
  if (std::ranges::any_of(ends, [](const auto& side) { return side.filled > side.numbers || side.least > 25'000; }))
    return;
  bool has_star = false;
  Row row;
  for (const auto rows = table.all_rows(); !has_star && rows->next(row);)
    has_star = row[start->index].text == "*" || row[end.index].text == "*";
  const std::optional<Column> count = table.column(Role::count);
  if (!has_star && !(count && count->heading.name.starts_with("freq"))) return;
  table.assign(*start, Role::from);
  table.assign(end, Role::to);
}

/// Mostly words for states, and among them failures: a size S or a grade C throughout is too little to go on.
bool holds_states(const DataTable& table, const ColumnProfile& profile) {
  const bool with_letters = may_hold_censoring_letters(table, profile.column);
  std::size_t words = 0;
  bool has_failures = false;
  for (const auto& [text, seen] : profile.spellings) {
    const std::string key = value_key(text);
    const std::optional<UnitState> state = state_word(key);
    const std::optional<Outcome> censoring = censoring_word(key, with_letters);
    if (state || censoring) words += seen.rows;
    const bool is_side =
        (key == "left" || key == "l") && profile.column.heading.words.find("cens") == std::string::npos;
    has_failures =
        has_failures || state == UnitState::failure || (censoring && censoring != Outcome::survivor && !is_side);
  }
  return has_failures && words >= 2 * (profile.filled - words);
}

void find_unnamed_state(DataTable& table, const std::vector<ColumnProfile>& spare) {
  const auto is_state = [&table](const ColumnProfile& profile) { return holds_states(table, profile); };
  if (std::ranges::count_if(spare, is_state) == 1)
    table.assign(std::ranges::find_if(spare, is_state)->column, Role::state);
}

}  // namespace

std::vector<Layout> layouts_for(const RecordOptions& options) {
  check_arguments(options);
  std::vector<Layout> layouts;
  if (options.asset) {
    layouts = work_order_layouts(options);
  } else if (options.exposure) {
    layouts = {{{Role::exposure, options.exposure}, {Role::failure_counts, options.failures}}};
    if (options.count) layouts[0].push_back({Role::count, options.count});
  } else if (options.failures || options.survivors) {
    layouts = layouts_with_named_lists(options);
  } else {
    layouts = usual_layouts(options);
  }
  for (Layout& layout : layouts) {
    add_filter_column(layout, options.table);
    if (options.entry) layout.push_back({Role::entry, options.entry});
    for (const std::string& name : options.ignore) layout.push_back({Role::ignored, name});
  }
  return layouts;
}

void settle_layout(DataTable& table, const RecordOptions& options) {
  const std::vector<ColumnProfile> spare = sample_columns(table, table.spare_columns());
  if (table.column(Role::failure_times) || table.column(Role::survivor_times)) return check_two_lists(table, spare);
  if (table.column(Role::failure_counts) || table.column(Role::survivor_counts)) return;
  for (const ColumnProfile& profile : spare) {
    if (holds_frequencies(profile) && !table.column(Role::count)) table.assign(profile.column, Role::count);
    if (is_usual_name(Role::left_censored, profile.column.heading.words) && profile.holds_flags() &&
        !table.column(Role::left_censored))
      table.assign(profile.column, Role::left_censored);
  }
  if (!options.start && !options.end && !options.as_of && !options.dates) recast_open_intervals(table);
  if (!table.column(Role::state)) find_unnamed_state(table, spare);
}

}  // namespace rel::lang
