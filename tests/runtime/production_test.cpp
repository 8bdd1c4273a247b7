#include "runtime/core/error.hpp"
#include "runtime/production/buffered_pair.hpp"
#include "runtime/production/line.hpp"
#include "runtime/production/machines.hpp"
#include "runtime/production/shift.hpp"
#include "runtime/production/shift_figures.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

/// Tries every unit's every fate, one after another, with nothing shared.
double mean_by_brute_force(const Shift& shift, std::vector<std::array<std::size_t, 3>>& stops, std::size_t stage,
                           std::size_t unit) {
  if (stage == shift.stages.size()) {
    std::vector<double> stores;
    stores.reserve(shift.stages.size());
    for (const ShiftStage& one : shift.stages) stores.push_back(one.stock);
    double volume = 0;
    for (std::size_t step = 0; step < shift.steps; ++step) {
      std::vector<double> working;
      working.reserve(shift.stages.size());
      for (const ShiftStage& one : shift.stages) working.push_back(static_cast<double>(one.units));
      for (const auto& [where, start, length] : stops) working[where] -= step >= start && step < start + length ? 1 : 0;
      volume += shift.advance(stores, working);
    }
    return volume;
  }
  const ShiftStage& own = shift.stages[stage];
  if (unit == own.units) return mean_by_brute_force(shift, stops, stage + 1, 0);
  double mean = (1 - own.failure_chance) * mean_by_brute_force(shift, stops, stage, unit + 1);
  for (std::size_t start = 0; start < shift.steps; ++start) {
    for (const auto& [length, chance] : own.repairs) {
      stops.push_back({stage, start, length});
      mean += own.failure_chance * chance / static_cast<double>(shift.steps) *
              mean_by_brute_force(shift, stops, stage, unit + 1);
      stops.pop_back();
    }
  }
  return mean;
}

double mean_of(const ShiftOutput& output) {
  double mean = 0;
  for (const auto& [volume, chance] : output.volumes) mean += volume * chance;
  return mean;
}

}  // namespace

TEST_CASE("one channel matches SciPy's non-central chi-square, for long orders and in the far tail") {
  CHECK(task_probability({1, 1, 1}, 1e5, 200'500).yes == near(0.868164512755721));
  CHECK(task_probability({1, 1, 1}, 1, 101).no == near(6.399783339299419e-38, 1e-6));
}

TEST_CASE("convolved delays match the closed form when the repairs are all but alike") {
  const Line line{10, 0.3, 0.5};
  const Line twin{10, 0.3, 0.5 * (1 + 1e-10)};
  for (const double volume : {5.0, 100.0, 1e5}) {
    const double deadline = 2 * volume / 10 * 1.15 + 0.3;
    CHECK(task_probability_in_turn({{line, volume}, {twin, volume}}, deadline).yes ==
          near(task_probability(line, 2 * volume, deadline).yes, 1e-6));
  }
}

TEST_CASE("the store's formula has no gap at equal stages, and ends at the right limits") {
  const auto share = [](double second_rate, double buffer) {
    return share_passed_on({{0.02, 1}, {second_rate, 1}, {}, 10, 10, buffer});
  };
  CHECK(share(0.02, 50) == near(share(0.02 * (1 + 1e-9), 50), 1e-8));
  CHECK(share(0.01, 0) == 1);
  CHECK(share(0.01, 1e300) == near(0.5));
  CHECK(share(0.04, 1e300) == 0);
}

TEST_CASE("shared enumeration matches brute force, with parallel units and finite stores") {
  Dice dice(1);
  for (int round = 0; round < 12; ++round) {
    Shift shift{{}, 10, 5};
    for (std::size_t stage = 0; stage < 3; ++stage) {
      const std::size_t units = stage == static_cast<std::size_t>(round % 3) ? 2 : 1;
      shift.stages.push_back({std::round(dice.between(9, 16)) / static_cast<double>(units),
                              units,
                              std::round(dice.between(12, 30)),
                              10,
                              dice.between(0.01, 0.3),
                              {{1, 0.7}, {3, 0.3}}});
    }
    std::vector<std::array<std::size_t, 3>> stops;
    const double exact = mean_by_brute_force(shift, stops, 0, 0);
    CHECK(mean_of(enumerate_shift(shift, 0)) == near(exact));
    const ShiftOutput rough = enumerate_shift(shift, 0.02);
    CHECK((rough.dropped > 0 && rough.dropped <= 0.02));
    CHECK((mean_of(rough) <= exact && exact <= mean_of(rough) + rough.dropped * rough.most));
  }
}

TEST_CASE("a line's machines give it their rates, and its channel their spells, by hand") {
  const std::vector<MachineLaws> machines = {{exponential(10), exponential(1)}, {exponential(40), exponential(6)}};
  const Line line = with_machines({.rate = 1}, machines, {});
  CHECK(line.failure_rate == near(0.125));
  CHECK(line.mean_repair == near(0.8 * 1 + 0.2 * 6));

  const auto channel = line_channel(line, machines, {});
  CHECK(mean_spells(*channel, true).up == near(8));
  CHECK(mean_spells(*channel, true).down == near(2));
  CHECK(channel->downtime()->failed_by(3).no == near(0.8 * std::exp(-3) + 0.2 * std::exp(-0.5)));
  CHECK_THROWS_AS(with_machines({}, {{weibull(10, 2), exponential(1)}}, {}), NeedsSimulation);
}

TEST_CASE("orders side by side multiply their chances and their brackets") {
  const TaskChance both = side_by_side({TaskChance::of_standard({0.7, 0.9}), {Chance::of(0.5)}});
  CHECK(both.value.yes == near(0.4));
  REQUIRE(both.bracket);
  CHECK(both.bracket->lower == near(0.35));
  CHECK(both.bracket->upper == near(0.45));
  CHECK_FALSE(side_by_side({{Chance::of(0.5)}, TaskChance::of_standard({0.7, 0.7})}).bracket);
}

TEST_CASE("the brackets of a shift hold whatever the outcomes that were left out make") {
  const ShiftOutput kept{{{60, 0.2}, {100, 0.7}}, 0.1, 100};
  const auto holds = [](const std::optional<Bounds>& bracket, double truth) {
    return bracket && bracket->lower <= truth + 1e-9 && truth <= bracket->upper + 1e-9;
  };
  for (const double unseen : {0.0, 50.0, 90.0, 100.0}) {
    const double mean = 0.2 * 60 + 0.7 * 100 + 0.1 * unseen;
    const double mean_square = 0.2 * 3600 + 0.7 * 10'000 + 0.1 * unseen * unseen;
    CHECK(holds(mean_output(kept).bracket, mean));
    CHECK(holds(sd_of_output(kept).bracket, std::sqrt(mean_square - mean * mean)));
    CHECK(holds(task_probability(kept, 80).bracket, unseen >= 80 ? 0.8 : 0.7));
  }
  CHECK(mean_output(kept).value == near(82 / 0.9));
  CHECK(sd_of_output({{{60, 0.5}, {100, 0.5}}, 0, 100}).value == near(20));
}
