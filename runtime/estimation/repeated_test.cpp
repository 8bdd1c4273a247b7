#include "runtime/estimation/repeated_test.hpp"

#include <algorithm>
#include <queue>

#include "runtime/estimation/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr std::size_t withdrawal_groups = 64;

// The table of lives is even in the logarithm of the gathered hazard.
constexpr double table_start = -14;
constexpr double table_step = 0.0625;
constexpr std::size_t table_size = 272;

std::vector<Inspected> inspections_of(const Test& test) {
  std::vector<Inspected> cells;
  for (const Inspected& row : merged({.intervals = test.seen->intervals}).intervals) {
    // With no exact times at all, the stretches in which nothing failed were between inspections too.
    const double covered = cells.empty() ? 0 : cells.back().to;
    if (test.seen->failures.empty() && row.from > covered) cells.push_back({covered, row.from, 0});
    cells.push_back({row.from, row.to, 0});
  }
  if (test.seen->failures.empty() && !cells.empty() && test.last_survivor > cells.back().to) {
    cells.push_back({cells.back().to, test.last_survivor, 0});
  }
  return cells;
}

void plan_withdrawals(TestDesign& design, const Test& test) {
  Observations seen = condensed(*test.seen, withdrawal_groups);
  for (const Inspected& row : seen.intervals) seen.failures.push_back({row.to, row.count});
  design.withdrawals = seen.survivors;
  // Nothing says that a unit would have been watched beyond the longest time seen.
  if (test.last_failure > test.last_survivor) design.withdrawals.push_back({test.last_failure, 0});
  design.withdrawals.back().time = std::max(test.last_failure, test.last_survivor);

  std::vector<double> failed_before(design.withdrawals.size());
  for (const auto& [time, count] : seen.failures) {
    const auto next = std::partition_point(design.withdrawals.begin(), design.withdrawals.end(),
                                           [&](const Counted& row) { return row.time < time; });
    const auto index = static_cast<std::size_t>(next - design.withdrawals.begin());
    failed_before[index] += count;
    design.first_possible.insert(design.first_possible.end(), static_cast<std::size_t>(count), index);
  }
  std::sort(design.first_possible.begin(), design.first_possible.end());
  double at_risk = test.units();
  double watched = 1;
  for (std::size_t index = 0; index < design.withdrawals.size(); ++index) {
    at_risk -= failed_before[index];
    watched *= index + 1 < design.withdrawals.size() ? 1 - design.withdrawals[index].count / at_risk : 0;
    at_risk -= design.withdrawals[index].count;
    design.still_watched.push_back(watched);
  }
}

}  // namespace

bool can_repeat(const Test& test) {
  const std::vector<Inspected> rows = merged({.intervals = test.seen->intervals}).intervals;
  const auto overlap = [](const Inspected& first, const Inspected& second) {
    return second.from < first.to * (1 - 1e-12);
  };
  return test.has_times && std::adjacent_find(rows.begin(), rows.end(), overlap) == rows.end();
}

TestDesign::TestDesign(const Test& test)
    : units(test.units()), failures(test.failures), inspections(inspections_of(test)) {
  const bool at_failure = test.stopped_at_failure();
  if (inspections.empty() && (test.survivors == 0 || (at_failure && test.has_one_stop()))) return;
  if (test.is_renewed() && inspections.empty()) {
    const double places = test.positions.value_or(test.survivors + (at_failure ? 1 : 0));
    const double duration = test.total_time / places;
    // A fleet whose places ran for different times is treated as any other multiply censored sample.
    if (std::max(test.last_failure, test.last_survivor) <= duration * 1.001) {
      stop = at_failure ? Stop::renewed_to_failure : Stop::renewed_to_time;
      units = places;
      withdrawals = {{duration, places}};
      return;
    }
  }
  stop = Stop::at_times;
  plan_withdrawals(*this, test);
}

RepeatedTest::RepeatedTest(const TestDesign& design, Law law, bool tabulate) : design_(design), law_(std::move(law)) {
  for (const Counted& row : design.withdrawals) withdrawal_hazards_.push_back(-law_->log_reliability(row.time));
  if (!tabulate || law_->form().family == Family::normal) return;
  std::vector<double> table(table_size);
  for (std::size_t i = 0; i < table_size; ++i)
    table[i] = std::log(life_at(std::exp(table_start + table_step * static_cast<double>(i))));
  log_lives_ = std::move(table);
}

double RepeatedTest::life_at(double gathered_hazard) const {
  if (!log_lives_.empty()) {
    const double place = (std::log(gathered_hazard) - table_start) / table_step;
    if (place >= 0 && place < table_size - 1) {
      const auto cell = static_cast<std::size_t>(place);
      return std::exp(log_lives_[cell] +
                      (place - static_cast<double>(cell)) * (log_lives_[cell + 1] - log_lives_[cell]));
    }
  }
  const double life = law_->quantile(chance_from_log(-gathered_hazard).opposite());
  return law_->form().family == Family::normal ? life : std::clamp(life, 1e-150, 1e150);
}

// Failures are drawn in order, by the spacings of exponential variates, so that survivors cost nothing.
void RepeatedTest::run(Stream& stream, Observations& seen) const {
  seen.failures.clear();
  seen.survivors.clear();
  seen.intervals.clear();
  if (design_.stop == TestDesign::Stop::at_times) {
    run_to_times(stream, seen);
    if (!design_.inspections.empty()) hide_between_inspections(seen);
  } else if (design_.stop == TestDesign::Stop::at_failure) {
    double gathered = 0;
    for (int failed = 0; failed < design_.failures; ++failed) {
      gathered += stream.exponential() / (design_.units - failed);
      seen.failures.push_back({life_at(gathered), 1});
    }
    if (design_.units > design_.failures)
      seen.survivors.push_back({seen.failures.back().time, design_.units - design_.failures});
  } else {
    run_with_renewal(stream, seen);
  }
}

void RepeatedTest::run_to_times(Stream& stream, Observations& seen) const {
  seen.survivors = design_.withdrawals;
  const std::vector<double>& watched = design_.still_watched;
  for (std::size_t group : design_.first_possible) {
    if (group + 1 < watched.size()) {
      const double level = stream.uniform() * (group > 0 ? watched[group - 1] : 1);
      while (watched[group] >= level) ++group;
    }
    seen.survivors[group].count += 1;
  }
  for (std::size_t group = 0; group < watched.size(); ++group) {
    Counted& left = seen.survivors[group];
    double gathered = 0;
    while (left.count > 0 && (gathered += stream.exponential() / left.count) < withdrawal_hazards_[group]) {
      seen.failures.push_back({std::min(life_at(gathered), left.time), 1});
      left.count -= 1;
    }
  }
}

void RepeatedTest::run_with_renewal(Stream& stream, Observations& seen) const {
  const bool to_failure = design_.stop == TestDesign::Stop::renewed_to_failure;
  const double duration = to_failure ? infinity : design_.withdrawals.front().time;
  const double most_failures = to_failure ? design_.failures : 100 * design_.failures + 1000;
  using Replacement = std::pair<double, double>;  // when it will fail, when it was put in
  std::priority_queue<Replacement, std::vector<Replacement>, std::greater<>> replacements;
  double originals = design_.units;
  double gathered = stream.exponential() / originals;
  double next_original = life_at(gathered);
  double now = 0;
  while (static_cast<double>(seen.failures.size()) < most_failures) {
    const bool original = replacements.empty() || next_original <= replacements.top().first;
    now = std::min(duration, original ? next_original : replacements.top().first);
    if (now == duration) break;
    if (original) {
      seen.failures.push_back({now, 1});
      next_original = --originals > 0 ? life_at(gathered += stream.exponential() / originals) : infinity;
    } else {
      seen.failures.push_back({std::max(now - replacements.top().second, 1e-15 * now), 1});
      replacements.pop();
    }
    replacements.emplace(now + std::max(0.0, life_at(stream.exponential())), now);
  }
  if (originals > 0) seen.survivors.push_back({now, originals});
  for (; !replacements.empty(); replacements.pop()) {
    if (now > replacements.top().second) seen.survivors.push_back({now - replacements.top().second, 1});
  }
}

void RepeatedTest::hide_between_inspections(Observations& seen) const {
  seen.intervals = design_.inspections;
  std::erase_if(seen.failures, [&](const Counted& failure) {
    const auto cell = std::partition_point(seen.intervals.begin(), seen.intervals.end(),
                                           [&](const Inspected& row) { return row.to < failure.time; });
    if (cell == seen.intervals.end() || (cell->from > 0 && failure.time <= cell->from)) return false;
    cell->count += 1;
    return true;
  });
}

Resampler::Resampler(const Observations& seen) : rows_(merged(seen)) {
  for (const Counted& row : rows_.failures) counts_.push_back(row.count);
  for (const Counted& row : rows_.survivors) counts_.push_back(row.count);
  for (const Inspected& row : rows_.intervals) counts_.push_back(row.count);
  for (const double count : counts_) units_ += count;
  if (units_ > 16 * static_cast<double>(counts_.size())) return;
  for (std::uint32_t row = 0; row < counts_.size(); ++row)
    row_of_unit_.insert(row_of_unit_.end(), static_cast<std::size_t>(counts_[row]), row);
}

void Resampler::run(Stream& stream, Observations& seen) const {
  seen = rows_;
  const std::size_t failures = seen.failures.size();
  const std::size_t timed = failures + seen.survivors.size();
  const auto count_of = [&](std::size_t row) -> double& {
    if (row >= timed) return seen.intervals[row - timed].count;
    return (row < failures ? seen.failures.data() + row : seen.survivors.data() + (row - failures))->count;
  };
  double undrawn = row_of_unit_.empty() ? units_ : 0;
  double unvisited = units_;
  for (std::size_t row = 0; row < counts_.size(); ++row) {
    undrawn -= count_of(row) = undrawn > 0 ? stream.binomial(undrawn, counts_[row] / unvisited) : 0;
    unvisited -= counts_[row];
  }
  for (std::size_t unit = 0; unit < row_of_unit_.size(); ++unit)
    count_of(row_of_unit_[static_cast<std::size_t>(stream.uniform() * units_)]) += 1;
}

}  // namespace rel
