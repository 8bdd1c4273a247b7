#include "runtime/life/curves/band.hpp"
#include "runtime/life/curves/plotting_positions.hpp"
#include "runtime/life/curves/turnbull.hpp"
#include "runtime/numerics/special.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;
using enum Indicator::Kind;

namespace {

std::shared_ptr<const Estimate> curve_of(Observations seen, EstimateOptions options = {}) {
  if (options.method == Method::likelihood) options.method = Method::kaplan_meier;
  return estimate(make_test({std::make_shared<Observations>(std::move(seen))}), options);
}

Bounds bounds_of(const Estimate& curve, const Indicator& indicator) { return curve.bounds(Target::of(indicator)); }

const Observations field = {
    {{3389}, {4002}, {5601}, {6237}, {6741}, {7309}, {8275}, {8349}, {8727}, {11179}, {14110}},
    {{4203}, {4397}, {4997}, {5545}, {5772}, {6409}, {6427}, {6606}, {7326}, {8072}, {8149}, {9627}, {12368}}};

/// Whole times up to 12, so that ties of every kind are common. Some counts are large.
Observations mixed_records(Dice& dice, bool with_intervals) {
  const auto time = [&] { return static_cast<double>(dice.below(12)); };
  const auto count = [&] { return std::floor(dice.spanning(1, dice.below(6) == 0 ? 1e6 : 4)); };
  Observations seen{.survivors = {{1 + time()}}};
  for (std::size_t row = dice.below(6); row > 0; --row) seen.failures.push_back({time(), count()});
  for (std::size_t row = dice.below(6); row > 0; --row) seen.survivors.push_back({time(), count()});
  for (std::size_t row = with_intervals ? 1 + dice.below(6) : 0; row > 0; --row) {
    const double from = dice.below(3) == 0 ? 0 : time();
    seen.intervals.push_back({from, from + 1 + static_cast<double>(dice.below(4)), count()});
  }
  return seen;
}

}  // namespace

TEST_CASE("beta-product bounds match the partial fractions of the product's law, by mpmath") {
  const auto curve = curve_of(field);
  CHECK(bounds_of(*curve, {reliability, 8000}).lower == near(0.4276120282854604, 1e-8));
  CHECK(bounds_of(*curve, {reliability, 8000}).upper == near(0.8521972970854311, 1e-8));
  CHECK(bounds_of(*curve, {reliability, 13000}).lower == near(0.012891634389685953, 1e-8));

  // Many failures in a large fleet, and then one of the last two units: a sharp law plus a very wide one.
  Observations fleet{{{400}}, {{300, 2000}, {500}}};
  for (int time = 1; time <= 250; ++time) fleet.failures.push_back({static_cast<double>(time)});
  CHECK(bounds_of(*curve_of(fleet), {reliability, 450}).lower == near(0.02250968414688662, 1e-8));
  CHECK(bounds_of(*curve_of(fleet), {reliability, 450}).upper == near(0.8664550747602874, 1e-8));
}

TEST_CASE("without withdrawals the bounds are Clopper and Pearson's, by SciPy's beta.ppf") {
  const auto [units, failures, lower, upper] =
      GENERATE(table<double, double, double, double>({{1000, 500, 0.473517731235691, 0.5264822687643089},
                                                      {1e9, 3, 8.176914476473354e-10, 7.753656481493274e-09},
                                                      {1e9, 1e8, 0.0999843959032442, 0.10001560580651685}}));
  const Bounds bounds = bounds_of(*curve_of({{{1, failures}}, {{2, units - failures}}}), {unreliability, 2});
  CHECK(bounds.lower == near(lower, 1e-7));
  CHECK(bounds.upper == near(upper, 1e-7));
}

TEST_CASE("a restricted mean's bounds match a million beta-product curves drawn with NumPy") {
  const Bounds bounds = bounds_of(*curve_of(field), {.horizon = 12000});
  CHECK(bounds.lower == near(7156.4, 1e-3));
  CHECK(bounds.upper == near(10123.5, 1e-3));
}

TEST_CASE("bounds under overlapping intervals match rejection sampling of the levels with NumPy") {
  const auto curve = curve_of({{{2.5}}, {{1, 2}, {3.5, 3}}, {{0, 2, 3}, {1, 3, 2}, {2, 4, 1}}}, {.resamples = 40'000});
  CHECK(bounds_of(*curve, {reliability, 2}).lower == Approx(0.2483).margin(0.006));
  CHECK(bounds_of(*curve, {reliability, 2}).upper == Approx(0.8640).margin(0.006));
  CHECK(bounds_of(*curve, {reliability, 3}).lower == Approx(0.1083).margin(0.006));
  CHECK(bounds_of(*curve, {reliability, 3}).upper == Approx(0.6773).margin(0.006));
}

TEST_CASE("where failures are in a known order, the walk finds the beta product") {
  const Observations seen = {{{3, 2}, {5, 40}}, {{2, 500}, {4, 30}, {7, 20}}, {{0, 1, 6}, {1, 2, 25}, {5, 6, 9}}};
  const auto walked = overlap_band(seen, {.resamples = 20'000}, 20'000);
  const auto exact = beta_product_band(seen, 0.95, 1);
  for (const Indicator indicator :
       {Indicator{unreliability, 1}, Indicator{unreliability, 1.5}, Indicator{unreliability, 4.5},
        Indicator{unreliability, 7}, Indicator{.horizon = 7}}) {
    CAPTURE(indicator.at);
    CHECK(walked->bounds(indicator, infinity).lower == near(exact->bounds(indicator, infinity).lower, 0.025));
    CHECK(walked->bounds(indicator, infinity).upper == near(exact->bounds(indicator, infinity).upper, 0.025));
  }
}

TEST_CASE("drawn curves give a curve's own bounds, also from an age and when a large sample is thinned") {
  Dice dice(1);
  Observations seen;
  for (int unit = GENERATE(15, 3000); unit > 0; --unit)
    (unit % 2 == 0 ? seen.failures : seen.survivors).push_back({dice.between(0, 10)});
  const auto curve = curve_of(seen);
  for (const Indicator indicator :
       {Indicator{reliability, 6}, Indicator{reliability, 3, 3.0}, Indicator{.horizon = 7}}) {
    const Bounds own = bounds_of(*curve, indicator);
    const Draws drawn = curve->draws_for(indicator, 4000);
    double under = 0;
    double over = 0;
    for (std::size_t index = 0; index < 4000; ++index) {
      under += evaluate(indicator, *drawn.law(index, 0)) < own.lower ? 1 : 0;
      over += evaluate(indicator, *drawn.law(index, 1)) > own.upper ? 1 : 0;
    }
    CHECK(under / 4000 == Approx(0.05).margin(0.015));
    CHECK(over / 4000 == Approx(0.05).margin(0.015));
  }
}

TEST_CASE("on any records the bounds hold the value, and the lower one never rises") {
  Dice dice(2);
  for (int round = 0; round < 120; ++round) {
    CAPTURE(round);
    const bool greenwood = round % 3 == 2;
    const auto curve =
        curve_of(mixed_records(dice, round % 3 == 0),
                 {.bounds = greenwood ? BoundsMethod::greenwood : BoundsMethod::automatic, .resamples = 200});
    const double end = curve->law()->corners().back();
    double lower = 1;
    for (int halves = 0; halves <= 2 * end; ++halves) {
      const Bounds bounds = bounds_of(*curve, {reliability, halves / 2.0});
      REQUIRE(bounds.lower <= lower * (1 + 1e-9));
      REQUIRE(bounds.lower <= bounds.upper);
      REQUIRE((halves == 0 || bounds.lower < bounds.upper));
      lower = bounds.lower;
    }
    const Bounds mean = bounds_of(*curve, {.horizon = end});
    REQUIRE((mean.lower >= 0 && mean.lower < mean.upper && mean.upper <= end * (1 + 1e-12)));
  }
}

TEST_CASE("a quantile's bounds are where the reliability's bounds reach its share") {
  const auto curve = curve_of(field);
  const Bounds life = bounds_of(*curve, {gamma_life, 0.7});
  CHECK(bounds_of(*curve, {reliability, life.lower - 1}).lower > 0.7);
  CHECK(bounds_of(*curve, {reliability, life.lower + 1}).lower <= 0.7);
  CHECK(bounds_of(*curve, {reliability, life.upper - 1}).upper > 0.7);
  CHECK(bounds_of(*curve, {reliability, life.upper}).upper <= 0.7);
}

// The likelihood is concave, so it is greatest exactly when moving a little mass to any one time cannot raise it.
TEST_CASE("Turnbull's curve is the maximum of the likelihood") {
  Dice dice(3);
  for (int round = 0; round < 300; ++round) {
    CAPTURE(round);
    const Observations seen = mixed_records(dice, true);
    const Law law = curve_of(seen)->law();
    const auto alive = [&](double t) { return law->failed_by(std::min(t, law->corners().back())).no; };
    for (int halves = 1; halves < 40; ++halves) {
      const double t = halves / 2.0;
      double units = 0;
      double gain = 0;
      const auto add = [&](double count, bool holds_t, double chance) {
        REQUIRE(chance > 0);
        units += count;
        gain += holds_t ? count / chance : 0;
      };
      for (const auto& [time, count] : seen.failures)
        add(count, t == time, (time > 0 ? alive(time - 1e-13) : 1) - alive(time));
      for (const auto& [time, count] : seen.survivors) add(count, t > time, alive(time));
      for (const auto& [from, to, count] : seen.intervals)
        add(count, t > from && t <= to, (from > 0 ? alive(from) : 1) - alive(to));
      REQUIRE(gain <= units * (1 + 1e-6));
    }
  }
}

TEST_CASE("without intervals, Turnbull's steps are Kaplan and Meier's") {
  const auto curve = curve_of(field);
  const std::vector<CurveFall> falls = turnbull_falls(field);
  REQUIRE(falls.size() == field.failures.size());
  for (const CurveFall& fall : falls)
    CHECK(fall.failed_after.yes == near(*curve->value({unreliability, fall.stretch.upper})));
}

TEST_CASE("inspection times that differ only by rounding do not overlap") {
  const auto curve = curve_of({.survivors = {{0.6, 4}}, .intervals = {{0, 0.1 * 3, 2}, {0.3, 0.6, 4}}});
  CHECK(*curve->value({reliability, 0.3}) == near(0.8));
  CHECK(bounds_of(*curve, {reliability, 0.3}).method == "beta_product");
}

TEST_CASE("plotting positions are Benard's median ranks, adjusted after Johnson, by hand") {
  const Test test = make_test({std::make_shared<Observations>(Observations{{{10}, {30}, {40}}, {{20}}})});
  const std::vector<Point> points = plotting_positions(test, 100);
  REQUIRE(points.size() == 3);
  // The withdrawal raises the step of the ranks from 1 to 4/3.
  const std::array<double, 3> ranks = {1, 7.0 / 3, 11.0 / 3};
  for (std::size_t i = 0; i < ranks.size(); ++i) CHECK(points[i].y == near((ranks[i] - 0.3) / 4.4));
  CHECK(points[1].x == 30);
}

TEST_CASE("a thinned probability plot keeps both its tails") {
  Observations seen;
  for (int time = 1; time <= 10'000; ++time) seen.failures.push_back({static_cast<double>(time)});
  const std::vector<Point> points = plotting_positions(make_test({std::make_shared<Observations>(seen)}), 100);
  REQUIRE(points.size() > 100);
  CHECK(points.size() < 150);
  CHECK(points[19].x == 20);
  CHECK(points[points.size() - 20].x == 9981);
}
