#include "runtime/life/tests/log_rank.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

std::vector<RiskStep> steps_of(UnitRows rows) {
  for (UnitRow& row : rows) row.from = row.end();
  return risk_steps(observations_of(rows), late_entries(rows));
}

}  // namespace

LogRank log_rank(const UnitRows& first, const UnitRows& second) {
  UnitRows both = first;
  both.insert(both.end(), second.begin(), second.end());
  if (!has_ordered_failures(observations_of(both))) {
    throw Error("the log-rank test needs the order of the failures, and these intervals overlap",
                "fit a law to each test, and take the ratio of their lives");
  }
  const std::vector<RiskStep> own = steps_of(first);
  const std::vector<Counted> own_entries = late_entries(first);
  auto step = own.rbegin();
  auto entry = own_entries.rbegin();
  const std::vector<RiskStep> all = steps_of(std::move(both));
  LogRank result;
  double variance = 0;
  double at_risk = 0;
  for (auto pooled = all.rbegin(); pooled != all.rend(); ++pooled) {
    for (; step != own.rend() && step->time >= pooled->time; ++step) at_risk += step->failed + step->withdrawn;
    for (; entry != own_entries.rend() && entry->time >= pooled->time; ++entry) at_risk -= entry->count;
    if (pooled->failed == 0) continue;
    const double share = at_risk / pooled->at_risk;
    result.expected += pooled->failed * share;
    if (pooled->at_risk > 1)
      variance += pooled->failed * share * (1 - share) * (pooled->at_risk - pooled->failed) / (pooled->at_risk - 1);
  }
  if (!(variance > 0))
    throw Error(
        "no failure came while units of both tests were at risk and could have outlasted it, so the tests cannot be "
        "compared");
  result.seen = count_failures(first);
  result.least_expected = std::min(result.expected, result.seen + count_failures(second) - result.expected);
  result.chance = 2 * normal_cdf(-std::abs(result.seen - result.expected) / std::sqrt(variance));
  return result;
}

}  // namespace rel
