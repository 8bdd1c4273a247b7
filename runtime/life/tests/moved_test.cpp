#include "runtime/life/tests/moved_test.hpp"

#include <algorithm>

#include "runtime/laws/family.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/chance_nodes.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr std::size_t withdrawal_groups = 16;

double life_at(const LifeLaw& law, Chance failed) {
  const double life = law.quantile(failed);
  return family_of(law).reaches_below_zero ? life : std::clamp(life, 1e-150, 1e150);
}

Observations with_same_chances(Observations seen, const LifeLaw& fitted, const LifeLaw& nearby) {
  for (std::vector<Counted>* rows : {&seen.failures, &seen.survivors}) {
    for (Counted& row : *rows) {
      const Chance failed = fitted.failed_by(row.time);
      if (std::min(failed.yes, failed.no) > 1e-300) row.time = life_at(nearby, failed);
    }
  }
  return seen;
}

/// How many units would have been withdrawn at each time had none failed, by Kaplan and Meier's estimate.
std::vector<Counted> planned_stops(const Observations& seen) {
  const std::vector<RiskStep> steps = risk_steps(seen);
  double watched = steps.front().at_risk;
  std::vector<Counted> stops;
  for (const RiskStep& step : steps) {
    const double share = &step == &steps.back() ? 1 : step.withdrawn / (step.at_risk - step.failed);
    if (share > 0) stops.push_back({step.time, watched * share});
    watched *= 1 - share;
  }
  return stops;
}

Observations expected(const std::vector<Counted>& stops, const LifeLaw& law) {
  double watched = 0;
  for (const Counted& stop : stops) watched += stop.count;
  Observations outcome;
  Chance before{0, 1};
  for (const auto& [time, count] : stops) {
    const Chance after = law.failed_by(time);
    const double share = after.yes < 0.5 ? after.yes - before.yes : before.no - after.no;
    for (const auto& [at, weight] : chance_nodes()) {
      if (share < 1e-200) break;
      outcome.failures.push_back(
          {life_at(law, {before.yes + at.yes * share, after.no + at.no * share}), watched * share * weight});
    }
    outcome.survivors.push_back({time, count * after.no});
    watched -= count;
    before = after;
  }
  return outcome;
}

/// Where failed units are replaced, it is the running time that is set, and shorter lives take more units to fill it.
void fill_running_time(Observations& outcome, double total_time) {
  double time = 0;
  for (const std::vector<Counted>* rows : {&outcome.failures, &outcome.survivors}) {
    for (const Counted& row : *rows) time += row.count * std::max(row.time, 0.0);
  }
  for (std::vector<Counted>* rows : {&outcome.failures, &outcome.survivors}) {
    for (Counted& row : *rows) row.count *= total_time / time;
  }
}

}  // namespace

Observations moved_observations(const Test& test, const LifeLaw& fitted, const LifeLaw& nearby) {
  if (!test.has_times) {
    const double longer = nearby.mean() / fitted.mean();
    return {.failures = {{longer * test.total_time / test.failures,
                          test.stopped_at_failure() ? test.failures : test.failures / longer}}};
  }
  Observations seen{test.seen->failures, test.seen->survivors};
  for (const auto& [from, to, count] : test.seen->intervals) seen.failures.push_back({(from + to) / 2, count});
  seen = condensed(seen, withdrawal_groups);
  const bool ran_to_the_end = seen.survivors.empty() && !test.is_renewed();
  if (test.stopped_at_failure() || ran_to_the_end) return with_same_chances(std::move(seen), fitted, nearby);
  Observations outcome = expected(planned_stops(seen), nearby);
  if (test.is_renewed()) fill_running_time(outcome, test.total_time);
  return outcome;
}

}  // namespace rel
