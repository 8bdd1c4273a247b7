#include "runtime/life/tests/repeated_test.hpp"

#include <algorithm>
#include <queue>

#include "runtime/laws/family.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr std::size_t withdrawal_groups = 64;

// The table of lives is even in the logarithm of the gathered hazard.
constexpr double table_start = -14;
constexpr double table_step = 0.0625;
constexpr std::size_t table_size = 272;

/// True when the last thing seen was a failure at a known time, and the test ended with it.
bool ends_with_failure(const Test& test) {
  if (test.scheme && !test.stopped_at_failure() && test.survivors > 0) return false;
  const auto is_last = [&](const Counted& row) { return row.count > 0 && row.time == test.last_failure; };
  return std::any_of(test.seen->failures.begin(), test.seen->failures.end(), is_last) &&
         (test.survivors == 0 || is_same_time(test.last_survivor, test.last_failure));
}

/// The units that were withdrawn before the failure that stopped the test: at earlier failures if all of them were,
/// and otherwise at their times.
void plan_early_withdrawals(TestDesign& design, const Test& test) {
  Observations seen = merged(*test.seen);
  std::erase_if(seen.survivors, [&](const Counted& row) { return is_same_time(row.time, test.last_failure); });
  if (seen.survivors.empty()) return;
  std::vector<double> at_failures;
  auto survivor = seen.survivors.begin();
  for (const auto& [time, count] : seen.failures) {
    if (survivor == seen.survivors.end()) break;
    at_failures.resize(at_failures.size() + static_cast<std::size_t>(count));
    if (is_same_time(survivor->time, time)) at_failures.back() = (survivor++)->count;
  }
  if (survivor == seen.survivors.end() && design.inspections.empty()) {
    design.withdrawn_at_failure = std::move(at_failures);
  } else {
    design.withdrawals = condensed(seen, withdrawal_groups).survivors;
  }
}

void plan_withdrawals(TestDesign& design, const Test& test) {
  // Pooling would move withdrawals off the inspections at which they were made.
  Observations seen = test.seen->failures.empty() && !design.inspections.empty()
                          ? aligned(*test.seen)
                          : condensed(*test.seen, withdrawal_groups);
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

TestDesign::TestDesign(const Test& test)
    : units(test.units()), failures(test.failures), inspections(read_inspections(test).stretches) {
  if (!inspections.empty()) {
    assumption = test.seen->failures.empty()
                     ? "It is taken that all units were inspected together, at the ends of the intervals and likewise "
                       "where none failed."
                     : "It is taken that any failure within the listed intervals is found only at their ends, and any "
                       "other at once.";
  }
  const bool at_failure = test.stopped_at_failure();
  if (test.is_renewed() && test.survivors > 0 && !(test.has_one_stop() && ends_with_failure(test))) {
    const double places = test.positions.value_or(test.survivors + (at_failure ? 1 : 0));
    const double duration = test.total_time / places;
    if (std::max(test.last_failure, test.last_survivor) <= duration * 1.001) {
      stop = at_failure ? Stop::renewed_to_failure : Stop::renewed_to_time;
      units = places;
      withdrawals = {{duration, places}};
      return;
    }
    assumption = "The places ran for different times, so each life is simulated as a unit withdrawn at its own time.";
  } else if (ends_with_failure(test)) {
    plan_early_withdrawals(*this, test);
    return;
  }
  stop = Stop::at_times;
  plan_withdrawals(*this, test);
}

RepeatedTest::RepeatedTest(const TestDesign& design, Law law, bool tabulate)
    : design_(design), law_(std::move(law)), reaches_below_zero_(family_of(*law_).reaches_below_zero) {
  for (const Counted& row : design.withdrawals) withdrawal_hazards_.push_back(-law_->log_reliability(row.time));
  if (!tabulate || reaches_below_zero_) return;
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
  return reaches_below_zero_ ? life : std::clamp(life, 1e-150, 1e150);
}

// Failures are drawn in order, by the spacings of exponential variates, so that survivors cost nothing.
void RepeatedTest::run(Stream& stream, Observations& seen) const {
  seen.failures.clear();
  seen.survivors.clear();
  seen.intervals.clear();
  if (design_.stop == TestDesign::Stop::at_times) {
    run_to_times(stream, seen);
  } else if (design_.stop == TestDesign::Stop::at_failure) {
    run_to_failure(stream, seen);
  } else {
    run_with_renewal(stream, seen);
  }
  if (!design_.inspections.empty()) hide_between_inspections(seen);
}

void RepeatedTest::run_to_failure(Stream& stream, Observations& seen) const {
  double left = design_.units;
  const auto withdraw = [&](double time, double count) {
    if (std::min(count, left) > 0) seen.survivors.push_back({time, std::min(count, left)});
    left -= std::min(count, left);
  };
  double gathered = 0;
  std::size_t withdrawal = 0;
  while (left > 0 && static_cast<double>(seen.failures.size()) < design_.failures) {
    gathered += stream.exponential() / left;
    if (withdrawal < withdrawal_hazards_.size() && gathered >= withdrawal_hazards_[withdrawal]) {
      gathered = withdrawal_hazards_[withdrawal];
      withdraw(design_.withdrawals[withdrawal].time, design_.withdrawals[withdrawal].count);
      ++withdrawal;
      continue;
    }
    seen.failures.push_back({life_at(gathered), 1});
    --left;
    if (seen.failures.size() <= design_.withdrawn_at_failure.size())
      withdraw(seen.failures.back().time, design_.withdrawn_at_failure[seen.failures.size() - 1]);
  }
  if (left <= 0) return;
  double end = seen.failures.back().time;
  // A failure between inspections stops the test only once it is found, and others may be found with it.
  if (const auto inspection = inspection_finding(end)) {
    end = design_.inspections[*inspection].to;
    const double by_then = -law_->log_reliability(end);
    while (left > 0 && (gathered += stream.exponential() / left) < by_then) {
      seen.failures.push_back({end, 1});
      --left;
    }
  }
  withdraw(end, left);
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

std::optional<std::size_t> RepeatedTest::inspection_finding(double time) const {
  const std::vector<Inspected>& stretches = design_.inspections;
  const auto stretch = std::partition_point(stretches.begin(), stretches.end(),
                                            [&](const Inspected& row) { return row.to * (1 + 1e-9) < time; });
  if (stretch == stretches.end() || (stretch->from > 0 && time <= stretch->from)) return std::nullopt;
  return stretch - stretches.begin();
}

void RepeatedTest::hide_between_inspections(Observations& seen) const {
  seen.intervals = design_.inspections;
  std::erase_if(seen.failures, [&](const Counted& failure) {
    const auto inspection = inspection_finding(failure.time);
    if (inspection) seen.intervals[*inspection].count += 1;
    return inspection.has_value();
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
  // Whether a drawn row is a failure cannot be predicted, so its list is looked up and not branched on.
  const std::array<Counted*, 2> lists = {seen.failures.data(), seen.survivors.data()};
  const auto count_of = [&](std::size_t row) -> double& {
    if (row >= timed) return seen.intervals[row - timed].count;
    const auto list = static_cast<std::size_t>(row >= failures);
    return lists[list][row - list * failures].count;
  };
  double undrawn = row_of_unit_.empty() ? units_ : 0;
  double unvisited = units_;
  for (std::size_t row = 0; row < counts_.size(); ++row) {
    count_of(row) = undrawn > 0 ? stream.binomial(undrawn, counts_[row] / unvisited) : 0;
    undrawn -= count_of(row);
    unvisited -= counts_[row];
  }
  for (std::size_t unit = 0; unit < row_of_unit_.size(); ++unit)
    count_of(row_of_unit_[static_cast<std::size_t>(stream.uniform() * units_)]) += 1;
}

}  // namespace rel
