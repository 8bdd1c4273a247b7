#include "runtime/life/models/watch_plan.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <tuple>

#include "runtime/life/tests/grouping.hpp"
#include "runtime/life/tests/inspections.hpp"
#include "runtime/numerics/chance_nodes.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Cohort = WatchPlan::Cohort;

/// Nothing unless all the survivors of these rows were stopped by their last failure.
std::optional<Cohort> stopped_at_failure(const UnitRows& rows) {
  const Test test = summarise(std::make_shared<Observations>(observations_of(rows)));
  if (has_late_entry(rows) || test.survivors == 0 || test.failures == 0 || !test.stopped_at_failure())
    return std::nullopt;
  return Cohort{rows.front().condition, 0, test.last_failure, test.units(), test.failures};
}

/// Records may end at one age for all, or on one date. True if the time under watch is the more alike among survivors.
bool ends_by_calendar(const UnitRows& rows) {
  const auto spread = [&](double of_entry) {
    double count = 0;
    double mean = 0;
    double squares = 0;
    for (const UnitRow& row : rows) {
      if (!row.is_survivor()) continue;
      const double distance = row.from - of_entry * row.entry - mean;
      count += row.count;
      mean += distance * row.count / count;
      squares += row.count * distance * (row.from - of_entry * row.entry - mean);
    }
    return squares;
  };
  return spread(1) < spread(0);
}

/// Gives each failed unit the stop that it would have met. The stops are spread evenly over Kaplan and Meier's estimate
/// of their distribution, beyond the unit's failure.
class Planner {
public:
  Planner(const UnitRows& all, bool may_all_fail)
      : counts_from_entry_(ends_by_calendar(all)), may_all_fail_(may_all_fail) {
    for (const UnitRow& row : all) {
      if (row.is_survivor()) last_stop_ = std::max(last_stop_, clock(row));
    }
  }

  void add(UnitRows& rows) {
    std::ranges::sort(rows, {}, [this](const UnitRow& row) { return std::pair(clock(row), row.is_survivor()); });
    double at_risk = 0;
    for (const UnitRow& row : rows) at_risk += row.count;
    // The chance of still being watched after each row.
    std::vector<double> watched;
    for (const UnitRow& row : rows) {
      watched.push_back((watched.empty() ? 1 : watched.back()) * (row.is_survivor() ? 1 - row.count / at_risk : 1));
      at_risk -= row.count;
    }
    const double longest = clock(rows.back());
    const bool ran_to_the_end = may_all_fail_ && watched.back() == 1 && longest > last_stop_;
    const double last = ran_to_the_end ? infinity : std::max(longest, last_stop_);
    for (std::size_t index = 0; index < rows.size(); ++index) {
      const UnitRow& row = rows[index];
      if (row.is_survivor()) {
        counts_[{row.condition, row.entry, row.from}] += row.count;
        continue;
      }
      constexpr double most_stops_of_a_row = 16;
      const double portion = std::ceil(row.count / most_stops_of_a_row);
      for (double left = row.count; left > 0;) {
        turn_ = std::fmod(turn_ + std::numbers::phi, 1);
        const auto stop = static_cast<std::size_t>(
            std::ranges::lower_bound(watched, turn_ * watched[index], std::greater<>()) - watched.begin());
        const double time = stop < rows.size() ? clock(rows[stop]) : last;
        counts_[{row.condition, row.entry, time + (counts_from_entry_ ? row.entry : 0)}] += std::min(left, portion);
        left -= portion;
      }
    }
  }

  void append_to(std::vector<Cohort>& cohorts) const {
    for (const auto& [key, count] : counts_) {
      const auto& [condition, entry, stop] = key;
      if (stop > entry) cohorts.push_back({condition, entry, stop, count});
    }
  }

private:
  double clock(const UnitRow& row) const { return row.end() - (counts_from_entry_ ? row.entry : 0); }

  bool counts_from_entry_;
  bool may_all_fail_;
  double last_stop_ = 0;
  double turn_ = 0;
  /// By condition, entry and stop.
  std::map<std::tuple<std::uint32_t, double, double>, double> counts_;
};

}  // namespace

WatchPlan::WatchPlan(const ModelForm& form, const UnitRows& rows) {
  const Test pooled = summarise(std::make_shared<Observations>(observations_of(rows)));
  Inspections schedule = read_inspections(pooled);
  inspections = std::move(schedule.stretches);
  obstacle = schedule.obstacle;

  constexpr double least_units_per_stratum = 3;
  const std::size_t conditions = form.conditions->size();
  const bool is_stratified = pooled.units() >= least_units_per_stratum * static_cast<double>(conditions);
  std::vector<UnitRows> strata(is_stratified ? conditions : 1);
  for (const UnitRow& row : rows) strata[is_stratified ? row.condition : 0].push_back(row);
  const bool may_all_fail = form.population != Population::limited && pooled.seen->intervals.empty();
  Planner planner(rows, may_all_fail);
  for (UnitRows& stratum : strata) {
    if (stratum.empty()) continue;
    const std::optional<Cohort> stopped = is_stratified && may_all_fail ? stopped_at_failure(stratum) : std::nullopt;
    if (stopped) {
      cohorts.push_back(*stopped);
    } else {
      planner.add(stratum);
    }
  }
  planner.append_to(cohorts);
}

RepeatedWatch::RepeatedWatch(const WatchPlan& plan, const ModelForm& form, const Vector& parameters)
    : plan_(plan),
      conditions_(*form.conditions),
      law_(form.law(parameters)),
      stepped_(conditions_.steps.empty() ? 0 : parameters[parameters.size() - 1]),
      reaches_below_zero_(family_of(form.family).reaches_below_zero) {
  for (const WatchPlan::Cohort& cohort : plan.cohorts) {
    const double stretch = std::exp(ModelForm::log_stretch(parameters, conditions_.terms_of(cohort.condition)));
    spans_.push_back({stretch, hazard_by(cohort.entry, stretch), hazard_by(cohort.stop, stretch)});
  }
}

double RepeatedWatch::hazard_by(double age, double stretch) const {
  if (age == 0 || std::isinf(age)) return age;
  return -law_->log_reliability(conditions_.exposure_by(age, stepped_) / stretch);
}

double RepeatedWatch::life_at(Chance failed, const Span& span) const {
  const double life = conditions_.age_of_exposure(span.stretch * law_->quantile(failed), stepped_);
  return reaches_below_zero_ ? life : std::clamp(life, 1e-150, 1e150);
}

void RepeatedWatch::add_failure(const WatchPlan::Cohort& cohort, double age, UnitRows& rows) const {
  UnitRow row{age, age, 1, cohort.entry, cohort.condition};
  const auto stretch = std::ranges::lower_bound(plan_.inspections, age, {}, &Inspected::to);
  if (stretch != plan_.inspections.end() && (stretch->from < age || stretch->from == 0)) {
    row.from = std::max(stretch->from, cohort.entry);
    row.to = stretch->to;
  }
  const auto key = [](const UnitRow& one) { return std::tie(one.from, one.to, one.entry, one.condition); };
  if (!rows.empty() && key(rows.back()) == key(row)) {
    ++rows.back().count;
  } else {
    rows.push_back(row);
  }
}

// Failures are drawn in order, by the spacings of exponential variates, so that survivors cost nothing.
void RepeatedWatch::run(Stream& stream, UnitRows& rows) const {
  rows.clear();
  for (std::size_t index = 0; index < spans_.size(); ++index) {
    const WatchPlan::Cohort& cohort = plan_.cohorts[index];
    const Span& span = spans_[index];
    const bool is_timed = cohort.last_failure == 0;
    const double spared = is_timed ? 0 : cohort.count - cohort.last_failure;
    double left = cohort.count;
    double gathered = span.at_entry;
    double age = cohort.entry;
    while (left > spared) {
      gathered += stream.exponential() / left;
      if (is_timed && !(gathered < span.at_stop)) break;
      age = life_at(chance_from_log(-gathered).opposite(), span);
      if (cohort.entry > 0) age = std::max(age, cohort.entry * (1 + 1e-12));
      add_failure(cohort, is_timed ? std::min(age, cohort.stop) : age, rows);
      --left;
    }
    if (left > 0)
      rows.push_back({is_timed ? std::min(cohort.stop, 1e150) : age, infinity, left, cohort.entry, cohort.condition});
  }
}

// The density jumps at each step, so each stretch between such ages has nodes of its own.
UnitRows RepeatedWatch::expected() const {
  // So many inspections tell about as much as exact times.
  constexpr std::size_t most_inspections = 40;
  const bool is_inspected = plan_.inspections.size() <= most_inspections;
  std::vector<double> cuts;
  cuts.reserve(conditions_.steps.size());
  for (const StressStep& step : conditions_.steps) cuts.push_back(step.until);
  for (const Inspected& stretch : is_inspected ? std::span(plan_.inspections) : std::span<const Inspected>())
    cuts.insert(cuts.end(), {stretch.from, stretch.to});
  cuts.push_back(infinity);
  std::ranges::sort(cuts);

  UnitRows rows;
  for (std::size_t index = 0; index < spans_.size(); ++index) {
    const auto& [condition, entry, stop, count, last_failure] = plan_.cohorts[index];
    const Span& span = spans_[index];
    for (double from = entry; from < stop;) {
      const double to = std::min(*std::ranges::upper_bound(cuts, from), stop);
      const double gathered = hazard_by(from, span.stretch);
      const Chance lives = chance_from_log(-gathered);
      const Chance lasts = chance_from_log(gathered - hazard_by(to, span.stretch));
      const double failures = count * std::exp(span.at_entry - gathered) * lasts.no;
      const auto found = std::ranges::lower_bound(plan_.inspections, to, {}, &Inspected::to);
      const bool is_hidden = is_inspected && found != plan_.inspections.end() && found->from <= from;
      from = to;
      if (!(failures > 1e-200)) continue;
      if (is_hidden) {
        rows.push_back({std::max(found->from, entry), std::min(found->to, stop), failures, entry, condition});
        continue;
      }
      for (const auto& [at, weight] : chance_nodes()) {
        const double age =
            life_at({lives.no + lives.yes * at.yes * lasts.no, lives.yes * (lasts.yes + at.no * lasts.no)}, span);
        rows.push_back({std::min(age, to), std::min(age, to), failures * weight, entry, condition});
      }
    }
    const double survivors = count * std::exp(span.at_entry - span.at_stop);
    if (survivors > 0) rows.push_back({stop, infinity, survivors, entry, condition});
  }
  return rows;
}

}  // namespace rel
