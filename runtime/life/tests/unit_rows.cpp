#include "runtime/life/tests/unit_rows.hpp"

#include <algorithm>

#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

UnitRows rows_of(const Observations& seen) {
  UnitRows rows;
  rows.reserve(seen.failures.size() + seen.survivors.size() + seen.intervals.size());
  for (const auto& [time, count] : seen.failures) rows.push_back({time, time, count});
  for (const auto& [time, count] : seen.survivors) rows.push_back({time, infinity, count});
  for (const auto& [from, to, count] : seen.intervals) rows.push_back({from, to, count});
  std::erase_if(rows, [](const UnitRow& row) { return row.count == 0; });
  return rows;
}

Observations observations_of(std::span<const UnitRow> rows) {
  Observations seen;
  for (const UnitRow& row : rows) {
    if (row.is_survivor() || row.is_exact()) {
      (row.is_exact() ? seen.failures : seen.survivors).push_back({row.from, row.count});
    } else {
      seen.intervals.push_back({row.from, row.to, row.count});
    }
  }
  return seen;
}

double count_failures(std::span<const UnitRow> rows) {
  double failures = 0;
  for (const UnitRow& row : rows) failures += static_cast<double>(!row.is_survivor()) * row.count;
  return failures;
}

bool has_late_entry(std::span<const UnitRow> rows) {
  return std::ranges::any_of(rows, [](const UnitRow& row) { return row.entry > 0; });
}

double first_entry(std::span<const UnitRow> rows) {
  double first = infinity;
  for (const UnitRow& row : rows) first = row.end() > row.entry ? std::min(first, row.entry) : first;
  return std::isinf(first) ? 0 : first;
}

std::vector<Counted> late_entries(std::span<const UnitRow> rows) {
  Observations entries;
  for (const UnitRow& row : rows) {
    if (row.entry > 0) entries.survivors.push_back({row.entry, row.count});
  }
  return merged(entries).survivors;
}

UnitRows thinned(const UnitRows& rows, std::size_t most) {
  if (rows.size() <= most) return rows;
  UnitRows kept;
  // Multiples of the golden ratio keep in step with no cycle of conditions.
  const double share = static_cast<double>(most) / static_cast<double>(rows.size());
  std::uint64_t turn = 0;
  for (const UnitRow& row : rows) {
    turn += 0x9E37'79B9'7F4A'7C15;
    if (static_cast<double>(turn >> 11) * 0x1p-53 < share) kept.push_back(row);
  }
  return kept;
}

Observations as_if_new(std::span<const UnitRow> rows, double weibull_shape) {
  UnitRows shorter(rows.begin(), rows.end());
  for (UnitRow& row : shorter) {
    for (double* age : {&row.from, &row.to}) {
      if (row.entry > 0 && std::isfinite(*age))
        *age *= std::pow(0.0 - std::expm1(weibull_shape * std::log(row.entry / *age)), 1 / weibull_shape);
    }
  }
  return observations_of(shorter);
}

double log_chance_of(const UnitRow& row, const LifeLaw& law) {
  if (row.is_exact()) return law.log_density(row.to);
  const double before = row.from > 0 || row.is_survivor() ? law.log_reliability(row.from) : 0;
  if (row.is_survivor() || std::isinf(before)) return before;
  return before + log_complement(law.log_reliability(row.to) - before);
}

double log_likelihood(std::span<const UnitRow> rows, const LifeLaw& law) {
  double sum = 0;
  for (const UnitRow& row : rows)
    sum += row.count * (log_chance_of(row, law) - (row.entry > 0 ? law.log_reliability(row.entry) : 0));
  return sum;
}

}  // namespace rel
