#include <numeric>

#include "runtime/inference/bounds/bootstrap.hpp"
#include "runtime/inference/bounds/calibration.hpp"
#include "runtime/inference/bounds/draws.hpp"
#include "runtime/inference/bounds/level_set.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/bounds/wald.hpp"
#include "runtime/inference/joint_problem.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/life/fits/life_fit.hpp"
#include "runtime/life/life.hpp"
#include "runtime/numerics/dual_special.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/statistics.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

const double z95 = normal_quantile(0.95);

Test test_of(Observations seen) { return make_test({std::make_shared<Observations>(std::move(seen))}); }

LifeFit bearings() {
  return {
      Family::weibull,
      test_of(
          {{{3389}, {4002}, {5601}, {6237}, {6741}, {7309}},
           {{4203}, {4397}, {4997}, {5545}, {5772}, {6409}, {6427}, {6606}, {7326}, {8072}, {8149}, {9627}, {12368}}})};
}

/// A complete exponential sample.
LifeFit relays(std::vector<Counted> failures) { return {Family::exponential, test_of({std::move(failures)}), 1}; }

Quantity minus(const Quantity& quantity) {
  return {[quantity](const Vector& at) { return -quantity.at(at); }};
}

/// The sum of the coordinates. For exponential parts, that is the logarithm of the product of their mean lives, less
/// that of the estimates.
const Quantity total{[](const Vector& at) { return std::accumulate(at.begin(), at.end(), 0.0); }};

Fit three_relays() {
  return join({relays({{1}, {4}}).fit(), relays({{2}, {3}, {9}}).fit(), relays({{5}, {70}}).fit()});
}

}  // namespace

TEST_CASE("dual numbers give the derivatives that central differences do") {
  const auto formula = [](const auto& x, const auto& y) {
    return generic::pow(x, y) / generic::sqrt(x + y) + generic::log1p(x * y) - log_normal_cdf(x - y) +
           log_complement(-x) + mills_drop(x, y) + log_gamma(y) * log_gamma_above(y, x) + generic::exp(2 / y);
  };
  const double x = 1.3;
  const double y = 2.1;
  const double h = 1e-4;
  const Dual<2> found = formula(Dual<2>::variable(x, 0), Dual<2>::variable(y, 1));
  CHECK(found.value == near(formula(x, y), 1e-14));
  CHECK(found.slope[0] == near((formula(x + h, y) - formula(x - h, y)) / (2 * h), 1e-6));
  CHECK(found.slope[1] == near((formula(x, y + h) - formula(x, y - h)) / (2 * h), 1e-6));
  CHECK(found.bend[0] == near((formula(x + h, y) - 2 * found.value + formula(x - h, y)) / (h * h), 1e-5));
  CHECK(found.bend[1] ==
        near((formula(x + h, y + h) - formula(x + h, y - h) - formula(x - h, y + h) + formula(x - h, y - h)) /
                 (4 * h * h),
             1e-5));
  CHECK(found.bend[2] == near((formula(x, y + h) - 2 * found.value + formula(x, y - h)) / (h * h), 1e-5));
}

TEST_CASE("in any size, Newton's step solves its equations and a frame makes the Hessian the identity") {
  Dice dice(1);
  for (std::size_t size = 1; size <= 9; ++size) {
    Jet jet(0, size);
    for (std::size_t row = 0; row < size; ++row) {
      jet.slope[row] = dice.between(-1, 1);
      for (std::size_t column = 0; column <= row; ++column)
        jet.set_bend(row, column, row == column ? -10 : dice.between(-1, 1));
    }
    const Frame frame(jet);
    for (std::size_t row = 0; row < size; ++row) {
      CHECK(jet.bend_between(Vector::axis(size, row), *jet.step_to_top()) == near(-jet.slope[row]));
      for (std::size_t column = 0; column < size; ++column)
        CHECK(jet.bend_between(frame.axis(row), frame.axis(column)) == Approx(row == column ? -1 : 0).margin(1e-12));
    }
    jet.set_bend(0, size - 1, 50);
    CHECK_FALSE(jet.is_concave());
    CHECK(dot(*jet.made_concave().step_to_top(), jet.slope) > 0);
  }
}

TEST_CASE("profile bounds over four parameters match SciPy's constrained optimiser") {
  const std::vector<LifeFit> parts = {bearings(), relays({{10'000}, {30'000}, {50'000}}),
                                      relays({{50'000}, {150'000}})};
  const Fit fit = join({parts[0].fit(), parts[1].fit(), parts[2].fit()});
  const auto& joint = dynamic_cast<const JointProblem&>(*fit.problem);
  const auto law = [&](std::size_t part, const Vector& at) {
    return parts[part].problem().law(joint.share_of(part, at));
  };
  const Quantity series_hazard{[&](const Vector& at) {
    return std::log(-law(0, at)->log_reliability(4000) - law(1, at)->log_reliability(4000) -
                    law(2, at)->log_reliability(4000));
  }};
  const Quantity all_failed{[&](const Vector& at) {
    return law(0, at)->log_unreliability(4000) + law(1, at)->log_unreliability(4000) +
           law(2, at)->log_unreliability(4000);
  }};
  CHECK(std::exp(-profile_bound(fit, minus(series_hazard), z95).value) == near(0.12362373, 1e-6));
  CHECK(std::exp(profile_bound(fit, series_hazard, z95).value) == near(0.450086123, 1e-6));
  CHECK(std::exp(-profile_bound(fit, minus(all_failed), z95).value) == near(4.74061435e-05, 1e-6));
  CHECK(std::exp(profile_bound(fit, all_failed, z95).value) == near(0.00183380723, 1e-6));

  const Peak found = maximise(joint, {1, 2, -3, 3}, fit_tolerance);
  REQUIRE(found.exists);
  CHECK(length(found.at - fit.peak.at) < 1e-7);
}

TEST_CASE("Wald's variance of a sum of log mean lives is the sum of one over the failures") {
  CHECK(wald_bound(three_relays(), total, 1) == near(std::sqrt(1.0 / 2 + 1.0 / 3 + 1.0 / 2), 1e-8));
}

TEST_CASE("calibration finds the exact bounds of a pivot, in one parameter and in three") {
  // SciPy: 6 / chi2.ppf(0.05, 6); and the 5% and 95% points of 8 million sums of log(gamma(r) / r) for r = 2, 3, 2.
  Redraws redraws;
  CHECK(calibrated_bound(relays({{2}, {3}, {9}}).fit(), total, 0.95, {8000, 1}, redraws) ==
        near(std::log(3.66886557), 0.03));
  CHECK(calibrated_bound(three_relays(), total, 0.95, {40'000, 1}, redraws) == near(2.9940648, 0.02));
  CHECK(calibrated_bound(three_relays(), minus(total), 0.95, {40'000, 1}, redraws) == near(1.24890499, 0.02));
  CHECK(redraws.without_maximum == 0);

  Stream stream(1, 0);
  std::vector<double> drawn;
  for (const Vector& at : likelihood_draws(three_relays(), 20'000, stream)) drawn.push_back(total.at(at));
  CHECK(sample_quantile(drawn, 0.95) == near(2.9940648, 0.04));
}

TEST_CASE("the traced curve and the general surface give a sample the same root") {
  const LifeFit life = bearings();
  const Quantity mean_life{[&](const Vector& at) { return std::log(life.problem().law(at)->mean()); }};
  const Vector truth = profile_bound(life.fit(), mean_life, z95).at;
  const auto curve = level_curve(life.fit(), mean_life, truth);
  const auto surface = level_surface(mean_life, truth);
  const auto replicator = life.problem().simulate(truth)();
  for (std::uint64_t run = 0; run < 100; ++run) {
    Stream stream(1, run);
    const LikelihoodProblem& sample = replicator->draw(stream);
    const Peak free = sample.runaway() ? Peak{} : maximise(sample, truth, resample_tolerance);
    if (!free.exists) continue;
    CHECK(surface->signed_root(sample, sample.at(truth), free) ==
          Approx(curve->signed_root(sample, sample.at(truth), free)).margin(0.05));
  }
}

TEST_CASE("a joint bootstrap resamples each part on its own") {
  // Two values resampled have the means 1, 2.5 and 4, with the chances 1/4, 1/2 and 1/4.
  const LifeFit pair = relays({{1}, {4}});
  double both_least = 0;
  for (const Vector& at : bootstrap(join({pair.fit(), pair.fit(), pair.fit()}), {4000, 1}).parameters) {
    if (pair.problem().form({at[0]}).scale < 1.1 && pair.problem().form({at[2]}).scale < 1.1) ++both_least;
  }
  CHECK(both_least / 4000 == near(1.0 / 16, 0.15));
}

TEST_CASE("each point of the joint likelihood is a scenario, and a source that is used twice counts once") {
  const auto source = [](std::vector<Counted> failures, EstimateOptions options) {
    return std::make_shared<EstimateSource>(test_of({std::move(failures)}), options);
  };
  const auto first = source({{1}, {4}}, {Family::exponential});
  const Life shared(first);
  const Life other(source({{2}, {3}, {10}}, {Family::exponential}));
  Sources sources = shared.sources();
  sources.add(other.sources());
  sources.add(shared.changed([](const Law& law) { return exponential(2 * law->mean()); }).sources());
  REQUIRE(sources.size() == 2);

  const JointLikelihood joint = *joint_likelihood(sources);
  const Scenario scenario = joint.scenario_at(joint.fit.peak.at + Vector{std::log(2.0), 0});
  CHECK(scenario.state_of(*first).parameters[0] == near(2 * 2.5));
  CHECK(other.under(scenario)->mean() == near(5));
  CHECK(shared.point()->mean() == near(2.5));

  sources.add(Sources(source({{1}, {4}}, {.method = Method::kaplan_meier})));
  CHECK_FALSE(joint_likelihood(sources));
}
