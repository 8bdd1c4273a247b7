#include "runtime/life/tests/mtbf_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The failures in a stretch of time, up to `most` of them.
struct Arrivals {
  Arrivals(double mean, std::size_t most) : more_than(most + 1), mean_wait(most + 1) {
    mean = std::min(mean, 1e15);
    for (std::size_t count = 0; count <= most; ++count) {
      masses.push_back(poisson_mass(mean, static_cast<double>(count)));
      if (static_cast<double>(count) > mean && masses.back() < 1e-30) break;
    }
    double beyond = poisson_at_most(mean, static_cast<double>(masses.size() - 1)).no;
    for (std::size_t count = masses.size(); count-- > 0; beyond += masses[count]) more_than[count] = beyond;
    std::partial_sum(more_than.begin(), more_than.end(), mean_wait.begin());
  }

  std::vector<double> masses;
  std::vector<double> more_than;
  /// In mean times between failures: how long the count stays at or under each number, within the stretch.
  std::vector<double> mean_wait;
};

/// The lengths at which a fixed plan keeps the consumer's risk, and the producer's. There are none if they are in the
/// wrong order.
Interval fitting_lengths(const MtbfGoal& goal, std::size_t allowed) {
  const double shape = static_cast<double>(allowed) + 1;
  return {goal.mtbf * gamma_quantile(shape, Chance::of(goal.consumer_risk).opposite()),
          goal.mtbf * goal.ratio * gamma_quantile(shape, Chance::of(goal.producer_risk))};
}

std::size_t least_allowed_failures(const MtbfGoal& goal, std::size_t most) {
  positive(goal.mtbf, "mtbf");
  if (!(goal.ratio > 1))
    throw Error("`ratio` must be above 1", "it is the MTBF to accept over the one to reject, and often 1.5, 2 or 3",
                "ratio");
  for (const auto& [risk, name] :
       {std::pair(goal.producer_risk, "producer_risk"), std::pair(goal.consumer_risk, "consumer_risk")}) {
    if (proper_probability(risk, name) >= 0.5)
      throw Error(fmt::format("`{}` must be under 50%", name),
                  "it is the chance of a wrong verdict, such as 10%, and not a confidence", name);
  }
  const auto is_too_few = [&](std::size_t allowed) {
    const Interval lengths = fitting_lengths(goal, allowed);
    return lengths.lower > lengths.upper;
  };
  if (is_too_few(most))
    throw Error(fmt::format("a test that tells such close MTBFs apart would need over {} failures", most),
                "choose a larger `ratio`", "ratio");
  std::size_t least = 0;
  while (least < most) {
    const std::size_t middle = (least + most) / 2;
    if (is_too_few(middle)) {
      least = middle + 1;
    } else {
      most = middle;
    }
  }
  return least;
}

}  // namespace

MtbfPlan::MtbfPlan(std::vector<Boundary> boundaries) : boundaries_(std::move(boundaries)) {
  const auto refuse = [](std::size_t failures, std::string_view fault) {
    throw Error(fmt::format("in the row for {} failures, {}", failures, fault),
                "rows are [failures, reject at or before, accept at or after]; 0 stands for no rejection",
                "boundaries");
  };
  if (boundaries_.empty()) throw Error("`boundaries` has no rows", "", "boundaries");
  if (boundaries_.front().reject != 0) refuse(0, "the time to reject must be 0");
  for (std::size_t row = 0; row < boundaries_.size(); ++row) {
    const auto [reject, accept] = boundaries_[row];
    if (!(reject < accept) || std::isinf(accept))
      refuse(row, "the time to accept must be finite, and later than the time to reject");
    if (row > 0 && (reject < boundaries_[row - 1].reject || accept < boundaries_[row - 1].accept))
      refuse(row, "a time is earlier than the one above it");
  }
}

MtbfPlan::Prospect MtbfPlan::under(double mtbf) const {
  positive(mtbf, "mtbf");
  check_interrupt();
  Prospect prospect{{0, 0}};
  // The chance of each count with the test still going. Counts under `least` have been accepted, and none may pass
  // `most`.
  std::vector<double> going(boundaries_.size());
  going[0] = 1;
  std::size_t least = 0;
  std::size_t most = 0;
  for (double now = 0; least < going.size();) {
    while (most + 1 < going.size() && boundaries_[most + 1].reject <= now) ++most;
    if (least > most) break;
    const double next =
        std::min(boundaries_[least].accept, most + 1 < going.size() ? boundaries_[most + 1].reject : infinity);
    const Arrivals arrivals((next - now) / mtbf, most - least);
    for (std::size_t count = most + 1; count-- > least;) {
      const double chance = std::exchange(going[count], 0);
      if (chance == 0) continue;
      prospect.accepted.no += chance * arrivals.more_than[most - count];
      prospect.mean_duration += chance * mtbf * arrivals.mean_wait[most - count];
      for (std::size_t more = 0; more < arrivals.masses.size() && count + more <= most; ++more)
        going[count + more] += chance * arrivals.masses[more];
    }
    now = next;
    for (; least < going.size() && boundaries_[least].accept <= now; ++least) prospect.accepted.yes += going[least];
  }
  prospect.accepted = {std::min(prospect.accepted.yes, 1.0), std::min(prospect.accepted.no, 1.0)};
  return prospect;
}

Verdict MtbfPlan::verdict(double failures, double total_time) const {
  if (failures > allowed_failures()) return Verdict::reject;
  const auto [reject, accept] = boundaries_[static_cast<std::size_t>(failures)];
  if (total_time <= reject * (1 + 1e-12)) return Verdict::reject;
  return total_time >= accept * (1 - 1e-12) ? Verdict::accept : Verdict::undecided;
}

MtbfPlan fixed_length_plan(const MtbfGoal& goal) {
  constexpr std::size_t most_failures = 100'000;
  const std::size_t allowed = least_allowed_failures(goal, most_failures);
  return MtbfPlan(std::vector<MtbfPlan::Boundary>(allowed + 1, {0, fitting_lengths(goal, allowed).lower}));
}

// The boundaries have Wald's slope, and are cut off at a fifth more failures than the fixed plan allows, so that with
// the lines far apart both risks are kept. Each line in turn is then brought as close as its own risk permits, which
// only lowers the other risk.
MtbfPlan sequential_plan(const MtbfGoal& goal) {
  constexpr std::size_t most_failures = 2000;
  constexpr int most_rounds = 20;
  const std::size_t fixed = least_allowed_failures(goal, most_failures);
  const std::size_t allowed = fixed + (fixed + 5) / 5;
  const Interval lengths = fitting_lengths(goal, allowed);
  const double longest = std::sqrt(lengths.lower) * std::sqrt(lengths.upper);
  const double slope = goal.mtbf * std::log(goal.ratio) / (1 - 1 / goal.ratio);
  // How far the line to accept lies after the one through the origin, and the line to reject before it.
  std::array<double, 2> offsets{longest, slope * static_cast<double>(allowed)};
  const auto plan_of = [&](const std::array<double, 2>& tried) {
    std::vector<MtbfPlan::Boundary> rows;
    for (std::size_t failures = 0; failures <= allowed; ++failures) {
      const double middle = slope * static_cast<double>(failures);
      rows.push_back({std::clamp(middle - tried[1], 0.0, longest * (1 - 1e-9)), std::min(middle + tried[0], longest)});
    }
    return MtbfPlan(std::move(rows));
  };
  for (int round = 0; round < most_rounds; ++round) {
    const std::array<double, 2> before = offsets;
    for (const std::size_t line : {0U, 1U}) {
      const auto slack = [&](double offset) {
        std::array<double, 2> tried = offsets;
        tried[line] = offset;
        const Chance accepted = plan_of(tried).under(line == 0 ? goal.mtbf : goal.mtbf * goal.ratio).accepted;
        // A hair is kept in hand, against rounding.
        return (line == 0 ? 1 - accepted.yes / goal.consumer_risk : 1 - accepted.no / goal.producer_risk) - 1e-7;
      };
      const Point closest{1e-3 * slope, slack(1e-3 * slope)};
      const Point present{offsets[line], slack(offsets[line])};
      if (present.y > 0) offsets[line] = closest.y >= 0 ? closest.x : find_root(slack, closest, present, 1e-10 * slope);
    }
    if (before[0] - offsets[0] + before[1] - offsets[1] < 1e-3 * slope) break;
  }
  return plan_of(offsets);
}

}  // namespace rel
