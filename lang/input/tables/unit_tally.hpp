#pragma once

#include <array>
#include <utility>

#include "lang/input/tables/number_reader.hpp"

namespace rel::lang {

/// Reads how many units each row stands for, and enters them among the observations.
class UnitTally {
public:
  UnitTally(DataTable& table, NumberReader& numbers, Observations& seen);

  /// The table counts failures and survivors in columns of their own.
  bool has_two_counts() const { return failures_ || survivors_; }
  /// Whether the current row has an empty cell where a count is needed.
  bool lacks_count() const;
  /// 1 if there is no such column.
  double read_count() { return count_ ? read_whole(*count_) : 1; }
  /// The failures and the survivors. One of two may be empty, for none.
  std::pair<double, double> read_two_counts();

  void add(Outcome outcome, double time, double count) {
    if (count == 0) return;
    units_ += count;
    if (outcome == Outcome::left_censored && time > 0) return add_left_censored(time, count);
    const bool failed = outcome != Outcome::survivor;
    if (time == 0 && failed) failed_at_once_.add(table_.row().number);
    // Indexed, because states come in no order that a branch could predict.
    const std::array lists{&seen_.survivors, &seen_.failures};
    lists[static_cast<std::size_t>(failed)]->push_back({time, count});
  }
  /// Equal ends are an exact time.
  void add_interval(double from, double to, double count);
  /// For those that the fast path has entered.
  void add_units(double count) { units_ += count; }

  /// After the last row.
  void report();

private:
  double read_whole(const Column& column);
  void add_left_censored(double time, double count);

  DataTable& table_;
  NumberReader& numbers_;
  Observations& seen_;
  std::optional<Column> count_, failures_, survivors_;
  double most_units_ = static_cast<double>(limit(Limit::count));
  double units_ = 0;
  /// To tell a column of units still on test from one of units that left it.
  double last_failures_ = 0, last_survivors_ = 0;
  std::size_t counted_rows_ = 0, rows_like_remainders_ = 0, rows_with_enough_fall_ = 0;
  bool has_falling_survivors_ = false;
  RowTally empty_counts_, failed_at_once_, left_censored_;
};

}  // namespace rel::lang
