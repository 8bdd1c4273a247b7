#include "runtime/life/tests/grouping.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace rel {
namespace {

template <class Row, class Key>
std::vector<Row> merge_rows(std::vector<Row> rows, const Key& key) {
  std::erase_if(rows, [](const Row& row) { return row.count == 0; });
  std::sort(rows.begin(), rows.end(), [&](const Row& a, const Row& b) { return key(a) < key(b); });
  std::vector<Row> result;
  for (const Row& row : rows) {
    if (!result.empty() && key(result.back()) == key(row)) {
      result.back().count += row.count;
    } else {
      result.push_back(row);
    }
  }
  return result;
}

}  // namespace

Observations merged(const Observations& seen) {
  const auto time = [](const Counted& row) { return row.time; };
  const auto ends = [](const Inspected& row) { return std::tuple(row.from, row.to); };
  return {merge_rows(seen.failures, time), merge_rows(seen.survivors, time), merge_rows(seen.intervals, ends)};
}

Observations aligned(const Observations& seen) {
  Observations rows = merged(seen);
  if (rows.intervals.empty()) return rows;
  std::vector<double*> times;
  times.reserve(rows.failures.size() + rows.survivors.size() + 2 * rows.intervals.size());
  for (Counted& row : rows.failures) times.push_back(&row.time);
  for (Counted& row : rows.survivors) times.push_back(&row.time);
  for (Inspected& row : rows.intervals) times.insert(times.end(), {&row.from, &row.to});
  std::sort(times.begin(), times.end(), [](const double* a, const double* b) { return *a < *b; });
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (*times[i] <= *times[i - 1] * (1 + 1e-12)) *times[i] = *times[i - 1];
  }
  for (Inspected& row : rows.intervals) {
    if (row.from == row.to) rows.failures.push_back({row.to, std::exchange(row.count, 0)});
  }
  return merged(rows);
}

bool is_same_time(double a, double b) { return std::abs(a - b) <= 1e-9 * std::max(std::abs(a), std::abs(b)); }

bool has_interval_failures(const Observations& seen) {
  return std::any_of(seen.intervals.begin(), seen.intervals.end(), [](const Inspected& row) { return row.count > 0; });
}

bool has_ordered_failures(const Observations& seen) {
  if (seen.intervals.empty()) return true;
  const Observations rows = aligned({.failures = seen.failures, .intervals = seen.intervals});
  double reached = 0;
  auto failure = rows.failures.begin();
  for (const auto& [from, to, count] : rows.intervals) {
    while (failure != rows.failures.end() && from > 0 && failure->time <= from) ++failure;
    if (from < reached || (failure != rows.failures.end() && failure->time <= to)) return false;
    reached = to;
  }
  return true;
}

Observations condensed(const Observations& seen, std::size_t groups) {
  Observations result = merged(seen);
  const std::vector<Counted> rows = std::move(result.survivors);
  result.survivors.clear();
  const std::size_t most_rows = (2 * rows.size() + groups - 1) / groups;
  // The oldest survivors weigh most in a fit, so a pool is bounded in width as well as in rows.
  const double widest = rows.size() > groups ? 2 * rows.back().time / static_cast<double>(groups) : 0;
  for (std::size_t first = 0, row = 0; first < rows.size(); first = row) {
    Counted pool{0, 0};
    for (; row < rows.size() && row - first < most_rows && rows[row].time - rows[first].time <= widest; ++row) {
      pool.count += rows[row].count;
      pool.time += (rows[row].time - pool.time) * (rows[row].count / pool.count);
    }
    result.survivors.push_back(pool);
  }
  return result;
}

std::vector<RiskStep> risk_steps(const Observations& seen, std::span<const Counted> entries) {
  const Observations rows = merged(seen);
  std::vector<RiskStep> steps;
  auto failure = rows.failures.begin();
  auto survivor = rows.survivors.begin();
  while (failure != rows.failures.end() || survivor != rows.survivors.end()) {
    const bool failure_first =
        survivor == rows.survivors.end() || (failure != rows.failures.end() && failure->time <= survivor->time);
    RiskStep step{failure_first ? failure->time : survivor->time, 0, 0, 0};
    if (failure_first) step.failed = (failure++)->count;
    if (survivor != rows.survivors.end() && survivor->time == step.time) step.withdrawn = (survivor++)->count;
    steps.push_back(step);
  }
  double at_risk = 0;
  auto entry = entries.rbegin();
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    for (; entry != entries.rend() && entry->time >= step->time; ++entry) at_risk -= entry->count;
    step->at_risk = at_risk += step->failed + step->withdrawn;
  }
  return steps;
}

}  // namespace rel
