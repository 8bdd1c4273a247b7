#include "runtime/fleet/replacement.hpp"

#include <algorithm>
#include <array>

#include "runtime/fleet/renewal.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Kind = ReplacementPolicy::Kind;

/// A smaller share of the cost is no saving, and may be rounding.
constexpr double least_saving = 1e-6;

double limit_of_rate(const LifeLaw& life) {
  if (const LawForm form = life.form(); form.family == Family::weibull && form.shape != 1)
    return form.shape > 1 ? infinity : 0;
  const double far = 1e9 * life.typical_time();
  const double rate = -life.log_reliability(1e3 * far) / (1e3 * far);
  const double earlier = -life.log_reliability(far) / far;
  if (!(rate < 1.001 * earlier)) return rate == 0 ? 0 : infinity;
  return rate < 0.999 * earlier ? 0 : rate;
}

/// Ages at even steps in the log-odds of failure, with the law's corners. An age at a jump is put just before it.
std::vector<double> trial_ages(const ReplacementPolicy& policy, const LifeLaw& life) {
  constexpr double step = 0.5;
  constexpr double latest_odds = 13;
  const double earliest_odds = std::min(std::log(policy.planned_cost / policy.failure_cost), 0.0) - 6;
  std::vector<double> ages = life.corners();
  for (int index = 0; earliest_odds + step * index < latest_odds; ++index) {
    const double odds = std::exp(earliest_odds + step * index);
    ages.push_back(life.quantile({odds / (1 + odds), 1 / (1 + odds)}));
  }
  std::erase_if(ages, [](double age) { return !(age > 0 && age < 1e300); });
  if (ages.empty()) return ages;
  std::ranges::sort(ages);
  // Repairs may go on for many lives before a replacement pays.
  for (int doubling = 0; policy.kind == Kind::minimal_repair && doubling < 24; ++doubling)
    ages.push_back(2 * ages.back());
  ages.insert(ages.begin(), {ages.front() / 16, ages.front() / 4, ages.front() / 2});
  ages.erase(std::unique(ages.begin(), ages.end()), ages.end());
  for (double& age : ages) age *= 1 - 1e-12;
  return ages;
}

/// The integral of the reliability, by Gauss's rule of five points.
double running_between(const LifeLaw& life, double from, double to) {
  constexpr std::array<Point, 5> rule{{{0, 128.0 / 225},
                                       {-0.5384693101056831, 0.4786286704993665},
                                       {0.5384693101056831, 0.4786286704993665},
                                       {-0.9061798459386640, 0.2369268850561891},
                                       {0.9061798459386640, 0.2369268850561891}}};
  double sum = 0;
  for (const auto& [x, weight] : rule) sum += weight * life.failed_by(std::lerp(from, to, (1 + x) / 2)).no;
  return sum * (to - from) / 2;
}

double age_cost(const ReplacementPolicy& policy, const LifeLaw& life, double age, double running) {
  const Chance fails = life.failed_by(age);
  return (policy.planned_cost * fails.no + policy.failure_cost * fails.yes) / running;
}

Point best_by_age(const ReplacementPolicy& policy, const LifeLaw& life, const std::vector<double>& ages) {
  std::vector<double> running;
  std::vector<Point> grid;
  for (const double age : ages) {
    running.push_back(grid.empty() ? running_between(life, 0, age)
                                   : running.back() + running_between(life, grid.back().x, age));
    grid.push_back({age, age_cost(policy, life, age, running.back())});
  }
  const auto cost_at = [&](double age) {
    const auto before =
        static_cast<std::size_t>(std::upper_bound(ages.begin() + 1, ages.end(), age) - ages.begin() - 1);
    return age_cost(policy, life, age, running[before] + running_between(life, ages[before], age));
  };
  return lowest_near(cost_at, grid);
}

Point best_by_cost(const ReplacementPolicy& policy, const LifeLaw& life, const std::vector<double>& ages) {
  // A block that is several lives long saves nothing.
  const double latest = policy.kind == Kind::block ? 6 * life.mean() : infinity;
  const auto cost_at = [&](double age) { return policy.cost_rate(life, age); };
  std::vector<Point> grid;
  for (const double age : ages) {
    if (age > latest && !grid.empty()) break;
    grid.push_back({age, policy.kind == Kind::block
                             ? (policy.planned_cost + policy.failure_cost * Renewals(life, age, 24).mean()) / age
                             : cost_at(age)});
  }
  return lowest_near(cost_at, grid);
}

}  // namespace

double ReplacementPolicy::cost_rate(const LifeLaw& life, double age) const {
  if (std::isinf(age)) return failure_cost * (kind == Kind::minimal_repair ? limit_of_rate(life) : 1 / life.mean());
  switch (kind) {
    case Kind::age:
      return age_cost(*this, life, age, life.failed_by(0).no * life.mean_after(0, age));
    case Kind::block: {
      const double lives = age / life.quantile(Chance::of(0.5));
      const auto cells = static_cast<std::size_t>(48 * std::clamp(std::ceil(lives / 2), 1.0, 64.0));
      return (planned_cost + failure_cost * mean_renewals(life, age, cells)) / age;
    }
    case Kind::minimal_repair:
      break;
  }
  return (planned_cost - failure_cost * life.log_reliability(age)) / age;
}

double ReplacementPolicy::first_dip(const LifeLaw& life) const {
  const auto cost_at = [&](double age) { return cost_rate(life, age); };
  std::vector<Point> grid;
  for (const double age : trial_ages(*this, life)) {
    grid.push_back({age, cost_at(age)});
    if (grid.size() > 2 && grid.back().y > grid[grid.size() - 2].y * (1 + least_saving))
      return lowest_near(cost_at, grid).x;
  }
  return infinity;
}

double ReplacementPolicy::best_age(const LifeLaw& life) const {
  if (const LawForm form = life.form();
      form.family == Family::weibull && (form.shape <= 1 || kind == Kind::minimal_repair))
    return form.shape <= 1 ? infinity
                           : form.scale * std::pow(planned_cost / failure_cost / (form.shape - 1), 1 / form.shape);
  const double left_alone = cost_rate(life, infinity);
  const std::vector<double> ages = trial_ages(*this, life);
  if (left_alone == 0 || ages.empty() || (kind != Kind::minimal_repair && planned_cost >= failure_cost))
    return infinity;
  const Point best = kind == Kind::age ? best_by_age(*this, life, ages) : best_by_cost(*this, life, ages);
  return best.y < left_alone * (1 - least_saving) ? best.x : infinity;
}

}  // namespace rel
