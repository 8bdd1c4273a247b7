#include <numeric>

#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/inference/sources/likelihood_source.hpp"
#include "runtime/inference/sources/trend_source.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/laws/life_integrals.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/life/tests/moved_test.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/simulation/doubt/pairing.hpp"
#include "runtime/simulation/doubt/surface.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

const double z95 = normal_quantile(0.95);

Test test_of(Observations seen) { return make_test({std::make_shared<Observations>(std::move(seen))}); }

/// A function of standard normal errors, each seen at 0.
Uncertain<double> of_normals(std::size_t count, const std::function<double(const Vector&)>& f) {
  Sources sources;
  for (std::size_t index = 0; index < count; ++index)
    sources.add(Sources(std::make_shared<NormalSource>(DataSource::Settings{})));
  return {sources, [sources, f](const Scenario& scenario) {
            Vector x = Vector::zeros(sources.size());
            for (std::size_t index = 0; index < x.size(); ++index)
              x[index] = scenario.state_of(*sources[index]).parameters[0];
            return f(x);
          }};
}

double total_of(const std::vector<Counted>& rows) {
  return std::accumulate(rows.begin(), rows.end(), 0.0, [](double sum, const Counted& row) { return sum + row.count; });
}

}  // namespace

TEST_CASE("the corrected root follows the curvature of a level set") {
  // The squared distance of five normal means from a point 4 away. SciPy: the non-centralities at which ncx2 with 5
  // degrees of freedom puts 95% and 5% under 16.
  const auto distance = of_normals(5, [](const Vector& x) { return square(length(x - 4 * Vector::axis(5, 0))); });
  const Interval range = joint_range(distance, Domain::positive, 1, JointMethod::corrected).bounds;
  CHECK(range.lower == near(2.49444, 0.03));
  CHECK(range.upper == near(27.0802, 0.01));
}

TEST_CASE("a profile bound finds the highest of several hills, and a top inside the contour") {
  const auto hills = of_normals(4, [](const Vector& x) { return std::max(x[0], 10 * (x[3] - 1.2)); });
  CHECK(joint_range(hills, Domain::real, 1, JointMethod::profile).bounds.upper == near(10 * (z95 - 1.2), 1e-3));
  const auto bowl = of_normals(2, [](const Vector& x) { return 1 + square(x[0] - 0.5) + square(x[1] + 0.5); });
  CHECK(joint_range(bowl, Domain::positive, 1, JointMethod::profile).bounds.lower == near(1, 1e-3));
}

TEST_CASE("the corrected bounds of a complete normal sample are close to Student's") {
  const auto source =
      std::make_shared<EstimateSource>(test_of({{{8}, {9}, {11}, {12}, {15}}}), EstimateOptions{Family::normal});
  const Uncertain<double> mean(Sources(source),
                               [source](const Scenario& at) { return at.state_of(*source).law->mean(); });
  // SciPy: t.ppf(0.95, 4) * sqrt(7.5 / 5).
  CHECK(joint_range(mean, Domain::real, 1, JointMethod::corrected).bounds.upper - 11 == near(2.61097, 0.02));
}

TEST_CASE("moved data keep their luck in a test to a failure, and are the expected ones in a test to a time") {
  const Law fitted = weibull(10, 2);
  const Law nearby = weibull(20, 2);
  const Observations to_failure = moved_observations(test_of({{{3}, {5}}, {{5, 8}}}), *fitted, *nearby);
  CHECK(to_failure.failures[0].time == near(6));
  CHECK(to_failure.survivors[0].time == near(10));
  const Observations to_time = moved_observations(test_of({{{3}, {5}}, {{10, 8}}}), *fitted, *nearby);
  CHECK(total_of(to_time.failures) == near(10 * (1 - std::exp(-0.25))));
  CHECK(total_of(to_time.survivors) == near(10 * std::exp(-0.25)));
}

TEST_CASE("a trend's likelihood has the derivatives that central differences give") {
  const Readings readings{{0, 0, 1, 1, 2, 3, 3, 4}, {0.96, 0.95, 0.94, 0.925, 0.91, 0.88, 0.85, 0.8}};
  const TrendSource source(readings, fit_trend(readings.times, readings.values), {});
  const Fit& fit = source.likelihood()->fit;
  const Vector at = fit.peak.at + Vector{0.3, -0.5, 0.2, 0.1, 0.4};
  const Jet jet = fit.problem->at(at);
  constexpr double step = 1e-5;
  for (std::size_t row = 0; row < at.size(); ++row) {
    const Jet forth = fit.problem->at(at + step * Vector::axis(at.size(), row));
    const Jet back = fit.problem->at(at - step * Vector::axis(at.size(), row));
    CHECK(jet.slope[row] == near((forth.value - back.value) / (2 * step), 1e-6));
    for (std::size_t column = 0; column < at.size(); ++column)
      CHECK(jet.bend(row, column) == near((forth.slope[column] - back.slope[column]) / (2 * step), 1e-6));
  }
}

TEST_CASE("a rough mean has seven digits") {
  for (const double shape : {0.4, 1.0, 3.0, 30.0}) {
    const Law three = first_of({{weibull(10, shape), 2}, {weibull(10, shape), 1}});
    CHECK(rough_mean(*three) == near(10 * std::tgamma(1 + 1 / shape) / std::pow(3, 1 / shape), 1e-6));
  }
}

TEST_CASE("a surface smooths errors out of a bent function") {
  Dice dice(1);
  const auto truth = [](const Vector& x) { return std::log(std::exp(x[0]) + std::exp(x[1])); };
  std::vector<Surface::Sample> samples;
  for (int count = 0; count < 60; ++count) {
    const Vector at{dice.between(-2, 2), dice.between(-2, 2)};
    samples.push_back({at, truth(at) + dice.between(-0.05, 0.05), 0.03});
  }
  const Surface surface(samples);
  for (const Vector& at : {Vector{0, 0}, Vector{1, -1}, Vector{-1.5, 0.5}})
    CHECK(surface.at(at) == Approx(truth(at)).margin(0.03));
}

TEST_CASE("errors add in squares between seeds, and cancel in a difference as far as the batches agree") {
  Dice dice(2);
  SampledTerm first{{10, {9, 11}, 100}, {}, 4, 1};
  for (std::size_t batch = 0; batch < pairing_batches; ++batch) first.batches.push_back(dice.between(5, 15));
  SampledTerm second = first;
  const auto reach = [&](double sign) {
    const auto formula = [sign](const std::vector<double>& x) { return x[0] + sign * x[1]; };
    const SampledValue found = sampled_formula({first, second}, formula, {Domain::real, 1e6});
    return found.bounds.upper - found.value;
  };
  CHECK(reach(-1) < 0.2);
  CHECK(reach(1) == near(2, 0.01));
  second.batches.clear();
  CHECK(reach(-1) == near(2, 1e-6));
  second.seed = 2;
  CHECK(reach(-1) == near(std::sqrt(2), 1e-6));
}
