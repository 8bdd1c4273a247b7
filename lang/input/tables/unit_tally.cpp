#include "lang/input/tables/unit_tally.hpp"

#include <fmt/core.h>

#include <cmath>

namespace rel::lang {

UnitTally::UnitTally(DataTable& table, NumberReader& numbers, Observations& seen)
    : table_(table),
      numbers_(numbers),
      seen_(seen),
      count_(table.column(Role::count)),
      failures_(table.column(Role::failure_counts)),
      survivors_(table.column(Role::survivor_counts)) {}

bool UnitTally::lacks_count() const {
  const auto is_empty = [this](const std::optional<Column>& column) {
    return !column || is_placeholder(table_.cell(*column).text);
  };
  return (count_ && is_empty(count_)) || (has_two_counts() && is_empty(failures_) && is_empty(survivors_));
}

double UnitTally::read_whole(const Column& column) {
  const double count = numbers_.read(column);
  if (count < 0) table_.refuse_cell(column, "is a negative count");
  if (count > most_units_) {
    refuse(Limit::count, fmt::format("{}:{}: the count {} is too large", table_.findings().file_name,
                                     table_.row().number, quote(table_.cell(column).text)));
  }
  if (count != std::floor(count)) table_.refuse_cell(column, "is not a whole count");
  if (count == 0 && column.role == Role::count) empty_counts_.add(table_.row().number);
  return count;
}

std::pair<double, double> UnitTally::read_two_counts() {
  const bool is_blank = lacks_count();
  const auto read = [&](const std::optional<Column>& column) {
    return column && (is_blank || !is_placeholder(table_.cell(*column).text)) ? read_whole(*column) : 0;
  };
  const double failures = read(failures_);
  const double survivors = read(survivors_);
  if (counted_rows_++ > 0) {
    const double fall = last_survivors_ - survivors;
    rows_like_remainders_ += fall == failures || fall == last_failures_ ? 1 : 0;
    rows_with_enough_fall_ += fall >= std::min(failures, last_failures_) ? 1 : 0;
    has_falling_survivors_ = has_falling_survivors_ || (fall > 0 && survivors > 0);
  }
  last_failures_ = failures;
  last_survivors_ = survivors;
  return {failures, survivors};
}

void UnitTally::add_left_censored(double time, double count) {
  left_censored_.add(table_.row().number);
  seen_.intervals.push_back({0, time, count});
}

void UnitTally::add_interval(double from, double to, double count) {
  if (from == to || count == 0) return add(Outcome::failure, to, count);
  units_ += count;
  seen_.intervals.push_back({from, to, count});
}

void UnitTally::report() {
  Findings& findings = table_.findings();
  check_limit(Limit::count, units_, findings.file_name + " holds too many units");
  if (units_ == 0) findings.fail(0, "every count is 0, so there are no units");
  // Withdrawals make the number on test fall faster, and `Survivors` is a usual name for it.
  const bool may_be_remainders = has_falling_survivors_ && !survivors_->named &&
                                 survivors_->heading.name == "survivors" && rows_with_enough_fall_ + 1 == counted_rows_;
  if (may_be_remainders || (has_falling_survivors_ && rows_like_remainders_ + 1 == counted_rows_)) {
    const std::string doubt = fmt::format(
        "the column {} falls with the failures, as the number still on test does, but was read as units that left "
        "the test",
        quote(survivors_->name));
    const std::string help = "give the survivors only in the row at which they were last seen";
    if (counted_rows_ > 2 && !survivors_->named)
      findings.fail(0, doubt, help + "; or, if they did leave, name the column with `survivors`", "survivors");
    findings.warn(0, fmt::format("{}; if they stayed, {}", doubt, help));
  }
  if (empty_counts_) findings.note("a count of 0 in " + empty_counts_.text());
  if (left_censored_)
    findings.note(fmt::format("left-censored, and so failed at some earlier time, in {}", left_censored_.text()));
  if (failed_at_once_) {
    findings.warn(failed_at_once_.first(), fmt::format("the failure time is 0 in {}; a curve counts such units as dead "
                                                       "from the start, and no law can be fitted to them",
                                                       failed_at_once_.text()));
  }
}

}  // namespace rel::lang
