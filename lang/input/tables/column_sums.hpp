#pragma once

#include <algorithm>
#include <vector>

#include "lang/input/tables/rows.hpp"

namespace rel::lang {

/// The running sums of a table's numeric columns, by which rows of totals are told from data.
class ColumnSums {
public:
  explicit ColumnSums(std::size_t width = 0) : sums_(width) {}

  /// `values` numbers that come to `total`, and end with `last`.
  void add(std::size_t column, double total, double last, std::size_t values) {
    Sum& sum = sums_[column];
    sum.total += total;
    sum.last = last;
    sum.values += values;
    most_values_ = std::max(most_values_, sum.values);
  }
  /// After a row of subtotals.
  void begin_part();

  std::size_t most_values() const { return most_values_; }
  /// Whether the row has a digit in a column that is summed.
  bool has_number(const Row& row) const;
  // Each of these holds if it does for any column.
  bool is_total(const Row& row) const;
  bool is_subtotal(const Row& row) const;
  bool is_mean(const Row& row) const;
  /// Whether the last number of every column is the sum of those before, and so large that this is hardly chance.
  bool ends_with_sums(double least) const;

private:
  struct Sum {
    double total = 0;
    double before_part = 0;
    double last = 0;
    std::size_t values = 0;
  };
  bool holds(const Row& row, double (*expected)(const Sum&)) const;

  std::vector<Sum> sums_;
  std::size_t most_values_ = 0;
};

}  // namespace rel::lang
