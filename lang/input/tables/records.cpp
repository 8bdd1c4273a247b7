#include "lang/input/tables/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lang/input/tables/categories.hpp"
#include "lang/input/tables/date_reader.hpp"
#include "lang/input/tables/number_reader.hpp"
#include "lang/input/tables/record_layouts.hpp"
#include "lang/input/tables/unit_details.hpp"
#include "lang/input/tables/unit_tally.hpp"
#include "lang/input/tables/unused_columns.hpp"
#include "lang/input/tables/work_orders.hpp"
#include "runtime/core/large_buffer.hpp"

namespace rel::lang {
namespace {

std::vector<Column> columns_for(const DataTable& table, std::initializer_list<Role> roles) {
  std::vector<Column> columns;
  for (const Role role : roles) {
    if (std::optional<Column> column = table.column(role)) columns.push_back(std::move(*column));
  }
  return columns;
}

/// Conditions are claimed first, so that none is taken for counts or states by its contents.
std::vector<Column> settle_with_conditions(DataTable& table, const RecordOptions& options) {
  std::vector<Column> conditions = claim_conditions(table, options.conditions);
  settle_layout(table, options);
  if (options.entry && table.column(Role::exposure))
    throw Error("`entry` needs the ages of the units, and this table gives only their exposure", "leave it out",
                "entry");
  return conditions;
}

std::vector<Column> numeric_columns(const DataTable& table) {
  std::vector<Column> columns =
      columns_for(table, {Role::time, Role::from, Role::to, Role::failure_times, Role::survivor_times, Role::exposure,
                          Role::count, Role::failure_counts, Role::survivor_counts});
  if (table.column(Role::entry) && !table.column(Role::start)) columns.push_back(*table.column(Role::entry));
  return columns;
}

std::vector<Column> date_columns(const DataTable& table) {
  return table.column(Role::start) ? columns_for(table, {Role::start, Role::end, Role::entry}) : std::vector<Column>();
}

class RecordReader {
public:
  RecordReader(const RecordOptions& options, DataTable& table)
      : options_(options),
        table_(table),
        conditions_(settle_with_conditions(table, options)),
        times_(columns_for(table_, {Role::time, Role::start, Role::end, Role::from, Role::to, Role::failure_times,
                                    Role::survivor_times, Role::exposure})),
        numbers_(table_, numeric_columns(table_), options.table.decimal),
        dates_(table_, date_columns(table_), options.dates),
        filter_(row_filter(table_, options.table)),
        left_censored_(table_.column(Role::left_censored)),
        tally_(table_, numbers_, records_.observations),
        details_(table_, conditions_, numeric_columns(table_), options.table.decimal, records_),
        unused_(table_) {
    if (const std::optional<Column> state = table_.column(Role::state)) states_.emplace(table_, *state, options.failed);
    if (options.as_of) as_of_ = dates_.read_as_of(*options.as_of);
    if (times_[0].role == Role::exposure) records_.exposure.emplace();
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
      details_.add(numbers_, dates_, start_);
      if (plain) read_plain_run(*plain);
    }
    report();
    records_.unit = times_[0].role == Role::start ? StatedUnit{"h", 1, true} : stated_unit();
    details_.report();
    unused_.report();
    for (const Column& column : table_.spare_columns()) records_.other_columns.push_back(column.name);
    for (const Column& column : conditions_) records_.other_columns.push_back(column.name);
    for (const Column& column : table_.columns()) {
      if (column.role != Role::ignored && column.role != Role::condition) records_.columns.push_back(column.index);
    }
    records_.notes = std::move(table_.findings().notes);
    records_.warnings = std::move(table_.findings().warnings);
    return std::move(records_);
  }

private:
  std::optional<PlainFormat> plain_format() const {
    PlainFormat format{.roles = table_.plain_roles(),
                       .separator = table_.source().separator,
                       .most_units = static_cast<double>(limit(Limit::count))};
    if (format.roles.empty() || times_[0].role != Role::time || times_[0].heading.factor != 1) return std::nullopt;
    if (states_) format.states = &states_->cache().letters();
    return format;
  }

  void read_plain_run(PlainFormat& format) {
    const std::optional<char> mark = numbers_.plain_mark(times_[0]);
    if (!mark || *mark == format.separator) return;
    format.decimal_mark = *mark;
    for (PlainRun run; (run = read_plain_rows(table_.unread_text(), format, records_.observations)).rows > 0;) {
      table_.skip(run);
      records_.rows += run.rows;
      tally_.add_units(run.units);
    }
  }

  void read_row() {
    const bool picked = !filter_ || filter_->matches();
    if (!picked) {
      other_rows_.add(table_.row().number);
      if (options_.others == OtherRows::skip) return;
    }
    if (options_.skip_incomplete && is_incomplete(picked)) return incomplete_.add(table_.row().number);
    ++records_.rows;
    const Role main = times_[0].role;
    if (main == Role::time) {
      const bool has_plus = table_.cell(times_[0]).text.ends_with('+') && !states_ && !tally_.has_two_counts();
      if (has_plus) marked_survivors_.add(table_.row().number);
      add_at(read_time(times_[0], has_plus), picked && !has_plus);
    } else if (main == Role::start) {
      read_dates(picked);
    } else if (main == Role::from) {
      read_interval(picked);
    } else if (main == Role::exposure) {
      read_exposure(picked);
    } else {
      read_two_lists(picked);
    }
  }

  /// Only a cell that the reading needs counts: an open end, for one, has a meaning.
  bool is_incomplete(bool picked) {
    const auto is_empty = [this](const Column& column) { return is_placeholder(table_.cell(column).text); };
    if (options_.entry && is_empty(*table_.column(Role::entry))) return true;
    if (tally_.lacks_count() || (picked && states_ && states_->is_missing())) return true;
    const Role main = times_[0].role;
    if (main == Role::failure_times || main == Role::survivor_times || std::ranges::all_of(times_, is_empty))
      return std::ranges::all_of(times_, is_empty);
    if (main == Role::start && is_empty(times_[0])) return true;
    if (times_.size() == 1 || !is_empty(times_[1]) || !picked || !states_) return false;
    const Outcome outcome = states_->outcome();
    return outcome == Outcome::failure || outcome == Outcome::interval;
  }

  /// `200+` is how a survivor is marked in print.
  double read_time(const Column& column, bool has_plus = false) {
    const Cell cell = table_.cell(column);
    const double number =
        has_plus ? numbers_.read_parsed(column, cell, parse_number(cell.text.substr(0, cell.text.size() - 1)))
                 : numbers_.read(column);
    if (&column == times_.data()) table_.add_to_total(column, number);
    const double time = number * column.heading.factor;
    if (time < 0 || std::isinf(time)) table_.refuse_cell(column, time < 0 ? "is a negative time" : "is too large");
    return time;
  }

  Outcome read_outcome(bool picked, Outcome with_no_state) {
    if (!picked) return Outcome::survivor;
    if (left_censored_ && !is_placeholder(table_.cell(*left_censored_).text)) {
      const std::optional<bool> is_set = flag_word(value_key(table_.cell(*left_censored_).text));
      if (!is_set) table_.refuse_cell(*left_censored_, "is neither yes nor no");
      if (*is_set) return Outcome::left_censored;
    }
    return states_ ? states_->outcome() : with_no_state;
  }

  void add(Outcome outcome, double time, double start = 0) {
    if (outcome == Outcome::interval) {
      table_.fail(fmt::format("the state {} needs both ends of the interval, but the row has one time",
                              quote(table_.cell(states_->column()).text)),
                  "name the columns that hold them with `from` and `to`", "from");
    }
    tally_.add(outcome, time, tally_.read_count());
    unused_.add({time / times_[0].heading.factor, start, outcome == Outcome::failure || outcome == Outcome::exact});
  }

  void add_at(double time, bool picked) {
    if (!tally_.has_two_counts()) return add(read_outcome(picked, Outcome::failure), time);
    const auto [failures, survivors] = tally_.read_two_counts();
    tally_.add(picked ? Outcome::failure : Outcome::survivor, time, failures);
    tally_.add(Outcome::survivor, time, survivors);
    unused_.add({time / times_[0].heading.factor});
  }

  void read_two_lists(bool picked) {
    double time = 0;
    for (const Column& list : times_) {
      if (is_placeholder(table_.cell(list).text)) continue;
      time = read_time(list);
      tally_.add(picked && list.role == Role::failure_times ? Outcome::failure : Outcome::survivor, time,
                 tally_.read_count());
    }
    unused_.add({time / times_[0].heading.factor});
  }

  void read_exposure(bool picked) {
    const double time = read_time(times_[0]);
    const double failures = tally_.read_two_counts().first;
    records_.exposure->time += time * tally_.read_count();
    records_.exposure->failures += picked ? failures : 0;
    if (std::isinf(records_.exposure->time)) table_.refuse_cell(times_[0], "is too large");
    unused_.add({time / times_[0].heading.factor});
  }

  void read_dates(bool picked) {
    const double start = start_.emplace(dates_.read(times_[0]));
    const bool running = is_open_end(table_.cell(times_[1]).text);
    const Outcome outcome = read_outcome(picked, running ? Outcome::survivor : Outcome::failure);
    if (running && outcome != Outcome::survivor) refuse_open_failure();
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
    if (running) running_.add(table_.row().number);
    if (as_of_ && end >= *as_of_ + seconds_per_day) after_as_of_.add(table_.row().number);
    if (tally_.has_two_counts()) return add_at((end - start) / 3600, picked);
    add(outcome, (end - start) / 3600, start);
  }

  void read_interval(bool picked) {
    const bool no_from = is_placeholder(table_.cell(times_[0]).text);
    const bool no_to = is_open_end(table_.cell(times_[1]).text);
    const double from = no_from && !no_to ? 0 : read_time(times_[0]);
    const double to = no_to ? from : read_time(times_[1]);
    if (to < from)
      table_.refuse_cell(times_[1], "is before the interval's start, " + quote(table_.cell(times_[0]).text));
    if (tally_.has_two_counts()) {
      const auto [failures, survivors] = tally_.read_two_counts();
      if (no_to && failures > 0) refuse_open_failure();
      picked ? tally_.add_interval(from, to, failures) : tally_.add(Outcome::survivor, from, failures);
      tally_.add(Outcome::survivor, to, survivors);
      return unused_.add({to / times_[0].heading.factor});
    }
    if (!picked) {
      // A unit that failed in another way is known to have worked only until its last inspection.
      const bool survived = states_ && !states_->is_missing() && (no_from || ends_with_state()) &&
                            states_->outcome() == Outcome::survivor;
      return add(Outcome::survivor, survived ? to : from);
    }
    const Outcome outcome = read_outcome(picked, no_to ? Outcome::survivor : Outcome::failure);
    if (outcome == Outcome::failure || outcome == Outcome::interval) {
      if (no_to) refuse_open_failure();
      tally_.add_interval(from, to, tally_.read_count());
      return unused_.add({to / times_[0].heading.factor, 0, from == to});
    }
    const bool has_one_time = from == to || no_from || (outcome == Outcome::left_censored && from == 0) ||
                              (outcome == Outcome::survivor && ends_with_state());
    if (!has_one_time) refuse_two_times(outcome);
    add(outcome, to);
  }

  /// In Weibull++, `State End Time` is a survivor's time too, whatever stands under `Last Inspected`.
  bool ends_with_state() const { return times_[1].heading.name == "state end time"; }

  [[noreturn]] void refuse_two_times(Outcome outcome) const {
    const std::string times = fmt::format("has one time, but this row gives {} and {}",
                                          quote(table_.cell(times_[0]).text), quote(table_.cell(times_[1]).text));
    if (outcome != Outcome::survivor)
      table_.fail(fmt::format("{} failure {}", outcome == Outcome::exact ? "an exact" : "a left-censored", times),
                  "correct the state, or the times");
    table_.fail("a survivor " + times,
                fmt::format("put the time at which it was last seen working in {}, and leave {} empty",
                            quote(times_[0].name), quote(times_[1].name)));
  }

  [[noreturn]] void refuse_open_failure() const {
    table_.fail(fmt::format("the unit failed, but the column {} does not say when", quote(times_[1].name)),
                "fill the cell in, or correct the state");
  }

  std::optional<StatedUnit> stated_unit() {
    std::vector<Column> ages = times_;
    if (options_.entry) ages.push_back(*table_.column(Role::entry));
    return numbers_.common_unit(ages);
  }

  void report() {
    Findings& findings = table_.findings();
    if (incomplete_ && records_.rows == 0)
      findings.fail(0, "every row has an empty cell, so `skip_incomplete` leaves none");
    if (!other_rows_ && records_.rows == 0) findings.fail(0, "there are no rows of data below the header");
    if (filter_) filter_->report();
    if (!records_.exposure) tally_.report();
    if (states_) {
      states_->report();
    } else if (tally_.has_two_counts()) {
      if (times_[0].role == Role::time && !table_.column(Role::survivor_counts))
        findings.note("failures counted at their row's time, with no survivors");
      if (!records_.exposure && table_.column(Role::survivor_counts))
        findings.note(fmt::format("survivors counted at {}", quote(times_.back().name)));
    } else if (marked_survivors_) {
      findings.note("no state column, so rows marked `+` are survivors and the others failures");
    } else if (times_[0].role == Role::time) {
      findings.note(fmt::format("no state column, so all {}rows are failures", filter_ ? "picked " : ""));
    } else if (times_[0].role == Role::start || times_[0].role == Role::from) {
      findings.note(fmt::format("no state column, so {}rows with a value in {} are failures", filter_ ? "picked " : "",
                                quote(times_[1].name)));
    } else {
      findings.note("each column read as a list of times");
    }
    if (options_.skip_incomplete)
      findings.note(incomplete_ ? fmt::format("{} left out as incomplete", incomplete_.counted_text())
                                : "no row is incomplete");
    if (other_rows_) {
      findings.note(options_.others == OtherRows::skip
                        ? "`where` left out " + other_rows_.text()
                        : fmt::format("`where` made survivors of {}", other_rows_.text()));
    }
    if (running_) findings.note(fmt::format("still running on {} in {}", *options_.as_of, running_.text()));
    if (after_as_of_)
      findings.warn(after_as_of_.first(),
                    fmt::format("the end is later than `as_of` in {}, and was used as it stands", after_as_of_.text()));
  }

  const RecordOptions& options_;
  DataTable& table_;
  Records records_;
  std::vector<Column> conditions_;
  /// The time, the start and end, the interval's two ends, the two lists, or the exposure.
  std::vector<Column> times_;
  NumberReader numbers_;
  DateReader dates_;
  std::optional<ValueList> filter_;
  std::optional<Column> left_censored_;
  UnitTally tally_;
  UnitDetails details_;
  UnusedColumns unused_;
  std::optional<StateReader> states_;
  std::optional<double> as_of_;
  /// The current row's, where times are dates.
  std::optional<double> start_;
  RowTally other_rows_, marked_survivors_, incomplete_, running_, after_as_of_;
};

Records read_rows(const RecordOptions& options, DataTable& table) {
  return options.asset ? read_work_orders(options, table) : RecordReader(options, table).read();
}

}  // namespace

Records read_records(const RecordOptions& options, const FileProvider& files) {
  const std::vector<Layout> layouts = layouts_for(options);
  DataTable table(options.table, files.read(options.table.path, Limit::file_bytes), layouts);
  return read_rows(options, table);
}

Records read_records(const RecordOptions& options, std::string bytes) {
  DataTable table(options.table, std::move(bytes), layouts_for(options));
  return read_rows(options, table);
}

Records read_records(const RecordOptions& options, GivenTable table) {
  DataTable rows(options.table, std::move(table), layouts_for(options));
  return read_rows(options, rows);
}

}  // namespace rel::lang
