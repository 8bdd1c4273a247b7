#include "runtime/fleet/forecast.hpp"
#include "runtime/fleet/mean_curve.hpp"
#include "runtime/fleet/renewal.hpp"
#include "runtime/fleet/replacement.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/support/demand.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

/// On whole ages, so that failures, entries and ends are often tied.
History any_history(Dice& dice) {
  std::vector<History::Unit> units = {{0, 20}};
  std::vector<History::Event> events;
  for (std::size_t unit = 1; unit < 12; ++unit) {
    const std::size_t entry = dice.below(2) * dice.below(8);
    const std::size_t length = 1 + dice.below(12);
    units.push_back({static_cast<double>(entry), static_cast<double>(entry + length)});
    for (std::size_t left = dice.below(5); left > 0; --left)
      events.push_back({unit, static_cast<double>(entry + 1 + dice.below(length))});
  }
  return {units, events};
}

/// Lawless and Nadeau's sums, age by age.
MeanCount by_definition(const History& history, int from, int to) {
  MeanCount count;
  std::vector<double> excesses(history.units().size());
  for (int age = from + 1; age <= to; ++age) {
    const auto is_at_risk = [age](const History::Unit& unit) { return unit.entry < age && age <= unit.end; };
    const auto at_risk = static_cast<double>(std::ranges::count_if(history.units(), is_at_risk));
    const double mean = static_cast<double>(std::ranges::count(history.events(), age)) / at_risk;
    count.mean += mean;
    for (std::size_t unit = 0; unit < excesses.size(); ++unit) {
      if (is_at_risk(history.units()[unit]))
        excesses[unit] += (static_cast<double>(std::ranges::count(history.events_of(unit), age)) - mean) / at_risk;
    }
  }
  for (const double excess : excesses) count.robust_variance += square(excess);
  return count;
}

}  // namespace

TEST_CASE("a mean curve and its variance are those of their definitions", "[fleet]") {
  Dice dice(1);
  for (int round = 0; round < 50; ++round) {
    const History history = any_history(dice);
    const auto from = static_cast<int>(dice.below(2) * dice.below(6));
    const auto to = from + 1 + static_cast<int>(dice.below(14));
    const MeanCount found = MeanCurve(history).between(from, to);
    const MeanCount expected = by_definition(history, from, to);
    CHECK(found.mean == near(expected.mean).margin(1e-12));
    CHECK(found.robust_variance == near(expected.robust_variance).margin(1e-12));
    CHECK(found.bound(-1.6) <= found.mean);
    CHECK(found.bound(1.6) > found.mean);
  }
}

TEST_CASE("renewals on a grid agree with those of the transform, and with Kijima's perfect repair", "[fleet]") {
  for (const double shape : {0.6, 1.0, 3.5}) {
    const Law life = weibull(1, shape);
    const double expected = renewal_counts(*life, 3).mean();
    CHECK(mean_renewals(*life, 3, 200) == near(expected, 5e-4));
    const Renewals renewals(*life, 3, 1024);
    CHECK(renewals.counts(0.5, 2).mean() == near(renewals.moments(0.5, 2).mean, 1e-6));
    const std::array start{ProcessStart{.virtual_age = 0.5, .to = 2, .since_repair = 0.5}};
    const CountMoments drawn = count_failures({Repair::kijima_1, 1, shape, 0}, start, {40'000});
    CHECK(drawn.mean == near(renewals.moments(0.5, 2).mean, 0.015));
    CHECK(drawn.variance == near(renewals.moments(0.5, 2).variance, 0.04));
  }
}

TEST_CASE("pooled ages keep the units and their mean chance of failing", "[fleet]") {
  Dice dice(2);
  std::vector<Counted> ages(50'000);
  for (Counted& unit : ages) unit.time = dice.between(0, 2);
  const ForecastPeriod period{0.3, 1.5};
  for (const Law& life : {weibull(3, 0.5), weibull(3, 5)}) {
    const auto expected = [&](const std::vector<Counted>& units) {
      double sum = 0;
      for (const auto& [age, count] : units) sum += count * chance_of_failing(*life, age, period.horizon_at(age));
      return sum;
    };
    CHECK(expected(pooled_ages(ages, period, 128)) == near(expected(ages), 1e-3));
  }
}

TEST_CASE("no age on a fine grid costs less than the best", "[fleet]") {
  using enum ReplacementPolicy::Kind;
  Dice dice(3);
  for (const Law& life : {weibull(1, 3), gamma(0.3, 4), dm(1, 0.3), uniform(0.5, 2), normal(1, 0.2)}) {
    for (const auto kind : {age, block, minimal_repair}) {
      const ReplacementPolicy policy{kind, 1, dice.spanning(2, 100)};
      const double least = policy.cost_rate(*life, policy.best_age(*life));
      for (int step = 1; step < 100; ++step) CHECK(policy.cost_rate(*life, 0.019 * step) >= least * (1 - 1e-5));
    }
  }
}
