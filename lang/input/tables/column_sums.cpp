#include "lang/input/tables/column_sums.hpp"

#include <cmath>

#include "lang/input/tables/number_text.hpp"

namespace rel::lang {
namespace {

bool nearly_equal(double a, double b) { return a != 0 && std::abs(a - b) <= 1e-6 * std::abs(a); }

}  // namespace

void ColumnSums::begin_part() {
  for (Sum& sum : sums_) sum.before_part = sum.total;
}

bool ColumnSums::has_number(const Row& row) const {
  for (std::size_t column = 0; column < sums_.size(); ++column) {
    if (sums_[column].values > 0 && std::ranges::any_of(row[column].text, is_digit)) return true;
  }
  return false;
}

bool ColumnSums::holds(const Row& row, double (*expected)(const Sum&)) const {
  for (std::size_t column = 0; column < sums_.size(); ++column) {
    if (sums_[column].values == 0) continue;
    const NumberText number = parse_number(row[column].text);
    const double wanted = expected(sums_[column]);
    if (nearly_equal(number.with_point.value_or(0), wanted) || nearly_equal(number.with_comma.value_or(0), wanted))
      return true;
  }
  return false;
}

bool ColumnSums::is_total(const Row& row) const {
  return holds(row, [](const Sum& sum) { return sum.total; });
}

bool ColumnSums::is_subtotal(const Row& row) const {
  return holds(row, [](const Sum& sum) { return sum.total - sum.before_part; });
}

bool ColumnSums::is_mean(const Row& row) const {
  return holds(row, [](const Sum& sum) { return sum.total / static_cast<double>(sum.values); });
}

bool ColumnSums::ends_with_sums(double least) const {
  const auto ends_with_sum = [](const Sum& sum) {
    return sum.values == 0 || nearly_equal(sum.last, sum.total - sum.last);
  };
  return most_values_ > 3 && std::ranges::all_of(sums_, ends_with_sum) &&
         std::ranges::any_of(sums_, [least](const Sum& sum) { return std::abs(sum.last) > least; });
}

}  // namespace rel::lang
