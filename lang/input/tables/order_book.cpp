#include "lang/input/tables/order_book.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "lang/input/tables/date_text.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {

OrderBook::Asset& OrderBook::asset_named(std::string_view name) {
  current_ = names_.number_of(name);
  if (current_ == assets_.size()) assets_.emplace_back();
  return assets_[current_];
}

void OrderBook::add_failures(Stamp when, double count) {
  failures_.push_back({current_, when, count});
  events_ += count;
  if (Stamp& last = assets_[current_].last_failure; last.row == 0 || when.at > last.at) last = when;
}

std::string OrderBook::text_of(double moment) const {
  return has_dates_ ? iso_date(moment) : fmt::format("{:.12g}", moment);
}
std::string OrderBook::name_of(std::size_t asset) const { return quote(names_.name(asset)); }

void OrderBook::settle(Stamp Asset::* which, Stamp given, const Column& column) {
  Stamp& known = assets_[current_].*which;
  if (known.row == 0) known = given;
  if (known.at == given.at) return;
  findings_.fail(given.row,
                 fmt::format("{} has two {} in the column {}: {} here, and {} in row {}", name_of(current_),
                             which == &Asset::start ? "installation dates" : "values", quote(column.name),
                             text_of(given.at), text_of(known.at), known.row),
                 "correct one of them; if a new unit took the place of the old, give it a name of its own");
}

double OrderBook::end_of(std::size_t asset) {
  const Asset& own = assets_[asset];
  if (has_dates_ && own.start.row == 0)
    findings_.fail(own.first_row, fmt::format("no row gives the installation date of {}", name_of(asset)), "fill it in",
                   "start");
  if (own.retired.row > 0 && !(as_of_ && *as_of_ < own.retired.at)) return own.retired.at;
  if (as_of_ && own.ended.row > 0 && own.ended.at < *as_of_ - seconds_per_day) watched_past_end_.add(own.ended.row);
  if (as_of_) return *as_of_;
  if (own.ended.row > 0) return std::max(own.ended.at, own.last_seen.at);
  if (own.last_seen.row > 0 && (own.last_failure.row == 0 || own.last_seen.at >= own.last_failure.at))
    return own.last_seen.at;
  if (has_dates_) {
    findings_.fail(own.first_row, fmt::format("it is not known until when {} was watched", name_of(asset)),
                   "give the date on which the data were taken, as in `as_of = \"2024-12-31\"`", "as_of");
  }
  ended_at_failure_.add(own.last_failure.row);
  return own.last_failure.at;
}

void OrderBook::check(const Failure& failure, double end) const {
  const Asset& own = assets_[failure.asset];
  const auto refuse = [&](std::string_view when, double moment, const std::string& help,
                          const std::string& subject = {}) {
    findings_.fail(failure.when.row,
                   fmt::format("{} fails {} {}, {} {}", name_of(failure.asset), has_dates_ ? "on" : "at",
                               text_of(failure.when.at), when, text_of(moment)),
                   help, subject);
  };
  if (has_dates_ && failure.when.at < own.start.at)
    refuse("before its installation on", own.start.at,
           "correct the dates; if day and month were mixed up, give `dates`");
  if (own.entry.row > 0 && failure.when.at < own.entry.at)
    refuse("before it came under watch at", own.entry.at, "correct the row, or `entry`", "entry");
  if (failure.when.at <= end) return;
  if (as_of_ == end)
    refuse("after the watch ends with `as_of`,", end,
           "correct the date or `as_of`; to look back from an earlier day, pick the rows from `read_table`", "as_of");
  refuse(fmt::format("after its watch ends in row {}, at", own.retired.row > 0 ? own.retired.row : own.ended.row), end,
         "correct one of the two rows");
}

void OrderBook::look_for_duplicates() {
  std::vector<std::size_t> firsts(assets_.size() + 1);
  for (const Failure& failure : failures_) ++firsts[failure.asset + 1];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  std::vector<Failure> sorted(failures_.size());
  for (const Failure& failure : failures_) sorted[firsts[failure.asset]++] = failure;
  for (std::size_t asset = 0, first = 0; asset < assets_.size(); first = firsts[asset++]) {
    std::ranges::sort(sorted.data() + first, sorted.data() + firsts[asset], {},
                      [](const Failure& one) { return std::pair(one.when.at, one.when.row); });
  }
  const auto day_of = [&](const Failure& one) {
    return has_dates_ ? std::floor(one.when.at / seconds_per_day) : one.when.at;
  };
  failures_.clear();
  std::vector<std::pair<std::size_t, std::size_t>> repeats;
  for (const Failure& failure : sorted) {
    const bool is_repeat =
        !failures_.empty() && failures_.back().asset == failure.asset && day_of(failures_.back()) == day_of(failure);
    if (is_repeat) repeats.emplace_back(failure.when.row, failures_.back().when.row);
    if (is_repeat && options_.duplicates == Duplicates::skip) {
      failures_.back().count = std::max(failures_.back().count, failure.count);
    } else {
      failures_.push_back(failure);
    }
  }
  if (repeats.empty()) {
    if (options_.duplicates) findings_.note("no duplicates");
    return;
  }
  std::ranges::sort(repeats);
  RowTally rows;
  for (const auto& repeat : repeats) rows.add(repeat.first);
  if (options_.duplicates)
    return findings_.note(fmt::format("duplicates {} in {}",
                                      options_.duplicates == Duplicates::skip ? "left out" : "counted", rows.text()));
  findings_.warn(rows.first(), fmt::format("this work order has the asset and the {} of row {}, and may be a "
                                           "duplicate; such repeats were counted as failures in {}. "
                                           "Give `duplicates = skip` to count each once, or `duplicates = keep`",
                                           has_dates_ ? "date" : "age", repeats.front().second, rows.text()));
}

Repairs OrderBook::close() {
  check_limit(Limit::cells, events_, "these rows count too many failures");
  // A date without a time of day stands for all of that day.
  const auto is_later_that_day = [](double moment, double day) {
    return moment > day && moment < day + seconds_per_day && std::fmod(day, seconds_per_day) == 0;
  };
  for (Failure& failure : failures_) {
    const double start = assets_[failure.asset].start.at;
    if (has_dates_ && is_later_that_day(start, failure.when.at)) failure.when.at = start;
  }
  const double per_age = has_dates_ ? 3600 : 1;
  Repairs repairs;
  std::vector<std::size_t> units(assets_.size());
  std::vector<double> ends(assets_.size());
  for (std::size_t asset = 0; asset < assets_.size(); ++asset) {
    const Asset& own = assets_[asset];
    if (own.first_row == 0) continue;
    ends[asset] = end_of(asset);
    const bool is_retired = own.retired.row > 0 && own.retired.at == ends[asset];
    if (has_dates_ && is_later_that_day(own.last_failure.at, ends[asset])) ends[asset] = own.last_failure.at;
    const double entry = own.entry.row > 0 ? std::max(own.entry.at, own.start.at) : own.start.at;
    if (ends[asset] < entry && !(has_dates_ && is_later_that_day(entry, ends[asset]))) {
      findings_.fail(own.first_row,
                     fmt::format("the watch of {} ends at {}, before it starts at {}", name_of(asset),
                                 text_of(ends[asset]), text_of(entry)),
                     "correct the row, or leave the unit out");
    }
    units[asset] = repairs.units.size();
    ends[asset] = std::max(ends[asset], entry);
    repairs.units.push_back({(entry - own.start.at) / per_age, (ends[asset] - own.start.at) / per_age, is_retired});
  }
  for (const Failure& failure : failures_) check(failure, ends[failure.asset]);
  look_for_duplicates();
  repairs.events.reserve(static_cast<std::size_t>(events_));
  for (const auto& [asset, when, count] : failures_) {
    // A failure on the first day of the records came just after they began.
    History::Unit& unit = repairs.units[units[asset]];
    const double age = std::max((when.at - assets_[asset].start.at) / per_age, unit.entry * (1 + 1e-10));
    unit.end = std::max(unit.end, age);
    repairs.events.insert(repairs.events.end(), static_cast<std::size_t>(count), {units[asset], age});
  }
  report(repairs);
  return repairs;
}

void OrderBook::report(const Repairs& repairs) {
  const auto count_of = [&](const auto& is_so) { return std::ranges::count_if(assets_, is_so); };
  if (count_of([](const Asset& one) { return one.first_row > 0 && one.has_skipped_rows; }) > 0 &&
      (!as_of_ || count_of([](const Asset& one) { return one.first_row == 0; }) > 0)) {
    findings_.warn(0,
                   "`others = skip` left out some rows of units that were kept; if `where` picks a failure mode, that "
                   "loses running time, and `others = survivors` is right");
  }
  if (ended_at_failure_ && repairs.units.size() > 1) {
    findings_.warn(ended_at_failure_.first(),
                   fmt::format("a unit's watch ends at its last failure in {}; if it ran on, the fleet looks worse "
                               "than it is, so add a row with its present age and a state that is no failure",
                               ended_at_failure_.text()));
  }
  if (watched_past_end_) {
    findings_.warn(watched_past_end_.first(),
                   fmt::format("the state says that a unit left the watch in {}, but it was taken to run until "
                               "`as_of`; give such dates in a column, and name it with `retired`",
                               watched_past_end_.text()));
  }
  RowTally at_once;
  for (const Failure& failure : failures_) {
    if (failure.when.at == assets_[failure.asset].start.at) at_once.add(failure.when.row);
  }
  if (at_once)
    findings_.warn(at_once.first(),
                   fmt::format("a unit fails at the age of 0 in {}, which only the curve and a constant rate can hold",
                               at_once.text()));
  if (const auto retired = std::ranges::count_if(repairs.units, &History::Unit::is_retired); options_.retired)
    findings_.note(fmt::format("{} of the units retired", retired));
}

}  // namespace rel::lang
