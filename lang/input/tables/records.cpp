#include "lang/input/tables/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "lang/input/large_buffer.hpp"
#include "lang/input/tables/categories.hpp"
#include "lang/input/tables/date_reader.hpp"
#include "lang/input/tables/number_reader.hpp"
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
}

std::vector<Layout> layouts_for(const RecordOptions& options) {
  const Layout times{{Role::time, options.time}};
  const Layout dates{{Role::start, options.start}, {Role::end, options.end}};
  const Layout intervals{{Role::from, options.from}, {Role::to, options.to}};
  std::vector<Layout> layouts{times, dates, intervals};
  if (options.time) layouts = {times};
  if (options.start || options.end || options.as_of || options.dates) layouts = {dates};
  if (options.from || options.to) layouts = {intervals};
  for (Layout& layout : layouts) {
    layout.push_back({Role::state, options.state, options.state || !options.failed.empty()});
    layout.push_back({Role::count, options.count, options.count.has_value()});
    add_filter_column(layout, options.table);
  }
  return layouts;
}

std::vector<Column> columns_for(const DataTable& table, std::initializer_list<Role> roles) {
  std::vector<Column> columns;
  for (const Role role : roles) {
    if (std::optional<Column> column = table.column(role)) columns.push_back(std::move(*column));
  }
  return columns;
}

/// An empty end, or a word in its place, for a unit that has not failed.
bool is_open_end(std::string_view text) {
  if (!text.empty() && is_digit(text[0])) return false;
  static const WordSet endless{"inf|+inf|infinity|∞|present"};
  return is_placeholder(text) || endless.contains(fold(text)) || state_word(fold(text)) == UnitState::survivor;
}

class RecordReader {
public:
  RecordReader(const RecordOptions& options, std::string bytes)
      : options_(options),
        table_(options.table, std::move(bytes), layouts_for(options)),
        numbers_(table_, columns_for(table_, {Role::time, Role::from, Role::to, Role::count}), options.table.decimal),
        dates_(table_, columns_for(table_, {Role::start, Role::end}), options.dates),
        filter_(row_filter(table_, options.table)),
        times_(columns_for(table_, {Role::time, Role::start, Role::end, Role::from, Role::to})),
        count_(table_.column(Role::count)) {
    std::optional<Column> state = table_.column(Role::state);
    if (!state) state = find_unnamed_state(table_);
    if (state) states_.emplace(table_, *state, options.failed);
    if (options.as_of) as_of_ = dates_.read_as_of(*options.as_of);
    if (!count_) warn_of_unused_counts();
  }

  Records read() {
    // Either list may take every row, and growing one would copy it.
    const std::size_t room = std::min<std::size_t>(table_.source().header.body->expected_rows() * 9 / 8, 20'000'000);
    Observations& seen = records_.observations;
    reserve_large(seen.failures, room);
    reserve_large(seen.survivors, room);
    if (times_[0].role == Role::from) reserve_large(seen.intervals, room);
    std::optional<PlainFormat> plain = plain_format();
    while (table_.next()) {
      read_row();
      if (plain) read_plain_run(*plain);
    }
    check_limit(Limit::count, units_, table_.findings().file_name + " holds too many units");
    report();
    records_.from_dates = times_[0].role == Role::start;
    records_.unit = records_.from_dates ? "h" : stated_unit();
    records_.notes = std::move(table_.findings().notes);
    records_.warnings = std::move(table_.findings().warnings);
    return std::move(records_);
  }

private:
  std::optional<PlainFormat> plain_format() const {
    PlainFormat format{
        .roles = table_.plain_roles(), .separator = table_.source().separator, .most_units = most_units_};
    if (format.roles.empty() || times_[0].role != Role::time || times_[0].heading.factor != 1) return std::nullopt;
    if (states_) format.states = &states_->cache().letters();
    return format;
  }

  void read_plain_run(PlainFormat& format) {
    const std::optional<char> mark = numbers_.plain_mark();
    if (!mark || *mark == format.separator) return;
    format.decimal_mark = *mark;
    for (PlainRun run; (run = read_plain_rows(table_.unread_text(), format, records_.observations)).rows > 0;) {
      table_.skip(run);
      records_.rows += run.rows;
      units_ += run.units;
    }
  }

  void read_row() {
    const bool picked = !filter_ || filter_->matches();
    if (!picked) {
      other_rows_.add(table_.row().number);
      if (options_.others == OtherRows::skip) return;
    }
    ++records_.rows;
    if (times_[0].role == Role::time) {
      const double time = read_time(times_[0]);
      add(picked && (!states_ || states_->is_failure()), time);
    } else if (times_[0].role == Role::start) {
      read_dates(picked);
    } else {
      read_interval(picked);
    }
  }

  double read_time(const Column& column) {
    const double number = numbers_.read(column);
    if (&column == times_.data()) table_.add_to_total(number);
    const double time = number * column.heading.factor;
    if (time < 0 || std::isinf(time)) refuse_value(column, time < 0 ? "is a negative time" : "is too large");
    return time;
  }

  double read_count() {
    const double count = count_ ? numbers_.read(*count_) : 1;
    if (count < 1 || count > most_units_ || count != static_cast<double>(static_cast<std::int64_t>(count)))
      check_unusual_count(count);
    units_ += count;
    return count;
  }

  [[gnu::cold]] void check_unusual_count(double count) {
    if (count < 0) refuse_value(*count_, "is a negative count");
    check_limit(Limit::count, count,
                fmt::format("{}:{}: the count {} is too large", table_.findings().file_name, table_.row().number,
                            quote(table_.cell(*count_).text)));
    if (count != 0) refuse_value(*count_, "is not a whole count");
    empty_counts_.add(table_.row().number);
  }

  void add(bool failed, double time) {
    const double count = read_count();
    if (count == 0) return;
    if (time == 0 && failed) failed_at_once_.add(table_.row().number);
    // Indexed, because states come in no order that a branch could predict.
    const std::array lists{&records_.observations.survivors, &records_.observations.failures};
    lists[static_cast<std::size_t>(failed)]->push_back({time, count});
  }

  void read_dates(bool picked) {
    const double start = dates_.read(times_[0]);
    const bool running = is_open_end(table_.cell(times_[1]).text);
    const bool failed = picked && (states_ ? states_->is_failure() : !running);
    if (running && failed) refuse_open_failure();
    if (running && !as_of_) {
      table_.fail(fmt::format("the column {} has no date, so the unit is still running, but it is not known until when",
                              quote(times_[1].name)),
                  "give the date on which the data were taken, as in `as_of = \"2024-12-31\"`", "as_of");
    }
    const double end = running ? *as_of_ : dates_.read(times_[1]);
    if (end < start) {
      table_.fail(
          fmt::format("the start {} is after {} {}", quote(table_.cell(times_[0]).text),
                      running ? "`as_of`," : "the end", quote(running ? *options_.as_of : table_.cell(times_[1]).text)),
          running ? "correct the date, or `as_of`" : "correct the dates; if day and month were mixed up, give `dates`",
          running ? "as_of" : "");
    }
    constexpr double day = 86400;
    if (running) running_.add(table_.row().number);
    if (as_of_ && end >= *as_of_ + day) after_as_of_.add(table_.row().number);
    add(failed, (end - start) / 3600);
  }

  void read_interval(bool picked) {
    const bool no_from = is_placeholder(table_.cell(times_[0]).text);
    const bool no_to = is_open_end(table_.cell(times_[1]).text);
    const double from = no_from && !no_to ? 0 : read_time(times_[0]);
    const double to = no_to ? from : read_time(times_[1]);
    if (to < from) refuse_value(times_[1], "is before the interval's start, " + quote(table_.cell(times_[0]).text));
    // A unit that failed in another way is known to have worked only until its last inspection.
    if (!picked) return add(false, from);
    const bool failed = states_ ? states_->is_failure() : !no_to;
    if (failed && no_to) refuse_open_failure();
    if (from == to || (!failed && no_from)) return add(failed, to);
    if (!failed) {
      table_.fail(fmt::format("a survivor has one time, but this row gives {} and {}",
                              quote(table_.cell(times_[0]).text), quote(table_.cell(times_[1]).text)),
                  fmt::format("put the time at which it was last seen working in {}, and leave {} empty",
                              quote(times_[0].name), quote(times_[1].name)));
    }
    if (const double count = read_count(); count > 0) records_.observations.intervals.push_back({from, to, count});
  }

  [[noreturn]] void refuse_value(const Column& column, std::string_view fault) const {
    table_.fail(fmt::format("{} in the column {} {}", quote(table_.cell(column).text), quote(column.name), fault),
                "correct the cell, or remove the row");
  }

  [[noreturn]] void refuse_open_failure() const {
    table_.fail(fmt::format("the unit failed, but the column {} does not say when", quote(times_[1].name)),
                "fill the cell in, or correct the state");
  }

  void warn_of_unused_counts() {
    for (const Column& column : table_.spare_columns()) {
      if (!may_name_count(column.heading.name)) continue;
      Row row;
      const auto rows = table_.all_rows();
      bool numbers_the_rows = true;
      for (int i = 1; i <= 5 && rows->next(row); ++i) numbers_the_rows &= row[column.index].text == std::to_string(i);
      if (numbers_the_rows) continue;
      table_.findings().warn(
          0, fmt::format("each row was read as one unit; if the column {} counts units, name it with `count`",
                         quote(column.name)));
      return;
    }
  }

  std::optional<std::string> stated_unit() {
    std::optional<std::string> unit;
    for (const Column& column : times_) {
      const std::optional<std::string> stated = numbers_.unit(column);
      if ((unit && stated && unit != stated) || column.heading.factor != times_[0].heading.factor) {
        table_.findings().fail(
            table_.source().header.row,
            fmt::format("the columns {} and {} have different units", quote(times_[0].name), quote(column.name)),
            "use one unit for both");
      }
      if (stated) unit = stated;
      if (column.heading.factor == 1) continue;
      table_.findings().warn(table_.source().header.row,
                             fmt::format("the numbers under {} were multiplied by {:.0f} to give {}",
                                         quote(column.name), column.heading.factor, *unit));
    }
    return unit;
  }

  void report() {
    Findings& findings = table_.findings();
    if (!other_rows_ && records_.rows == 0) findings.fail(0, "there are no rows of data below the header");
    if (filter_) filter_->report();
    if (units_ == 0) findings.fail(0, "every count is 0, so there are no units");
    if (states_) {
      states_->report();
    } else if (times_[0].role == Role::time) {
      findings.note(fmt::format("no state column, so all {}rows are failures", filter_ ? "picked " : ""));
    } else {
      findings.note(fmt::format("no state column, so {}rows with a value in {} are failures", filter_ ? "picked " : "",
                                quote(times_[1].name)));
    }
    if (other_rows_) {
      findings.note(options_.others == OtherRows::skip
                        ? "`where` left out " + other_rows_.text()
                        : fmt::format("`where` made survivors of {}", other_rows_.text()));
    }
    if (empty_counts_) findings.note("a count of 0 in " + empty_counts_.text());
    if (running_) findings.note(fmt::format("still running on {} in {}", *options_.as_of, running_.text()));
    if (failed_at_once_)
      findings.warn(failed_at_once_.first(),
                    fmt::format("the failure time is 0 in {}; a curve counts such units as dead from the start, and no "
                                "law can be fitted to them",
                                failed_at_once_.text()));
    if (after_as_of_)
      findings.warn(after_as_of_.first(),
                    fmt::format("the end is later than `as_of` in {}, and was used as it stands", after_as_of_.text()));
  }

  const RecordOptions& options_;
  DataTable table_;
  NumberReader numbers_;
  DateReader dates_;
  std::optional<ValueList> filter_;
  /// The time, the start and end, or the interval's two ends.
  std::vector<Column> times_;
  std::optional<Column> count_;
  std::optional<StateReader> states_;
  std::optional<double> as_of_;
  double most_units_ = static_cast<double>(limit(Limit::count));
  double units_ = 0;
  RowTally other_rows_, empty_counts_, running_, after_as_of_, failed_at_once_;
  Records records_;
};

}  // namespace

Records read_records(const RecordOptions& options, const FileProvider& files) {
  check_arguments(options);
  return read_records(options, files.read(options.table.path, Limit::file_bytes));
}

Records read_records(const RecordOptions& options, std::string bytes) {
  check_arguments(options);
  return RecordReader(options, std::move(bytes)).read();
}

}  // namespace rel::lang
