#include "runtime/life/coverage.hpp"

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/life/tests/repeated_test.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A test known only by its totals is repeated as one place whose unit is renewed at each failure.
Test repeat_totals(const Test& test, const LifeLaw& truth, Stream& stream) {
  Test again = test;
  again.failures = again.total_time = 0;
  const bool to_failure = test.stopped_at_failure();
  const auto places = static_cast<std::size_t>(to_failure ? 1 : test.positions.value_or(1));
  const double duration = to_failure ? infinity : test.total_time / static_cast<double>(places);
  for (std::size_t place = 0; place < places; ++place) {
    double now = 0;
    while (!(to_failure && again.failures == test.failures) &&
           (now += truth.quantile(Chance::of(stream.uniform()))) < duration)
      ++again.failures;
    again.total_time += std::min(now, duration);
  }
  return again;
}

}  // namespace

std::function<Test(Stream&)> test_repeater(const Test& test, const Law& truth, const Estimator& estimator) {
  if (!test.has_times) return [test, truth](Stream& stream) { return repeat_totals(test, *truth, stream); };
  if (const std::string_view obstacle =
          estimator.obstacle.empty() ? read_inspections(test).obstacle : estimator.obstacle;
      !obstacle.empty())
    throw Error("this test cannot be simulated as it was run: " + std::string(obstacle));
  const auto design = std::make_shared<const TestDesign>(test);
  return [test, design, repeated = std::make_shared<const RepeatedTest>(*design, truth, false)](Stream& stream) {
    auto seen = std::make_shared<Observations>();
    repeated->run(stream, *seen);
    Test again = summarise(seen, test.scheme);
    again.positions = test.positions;
    return again;
  };
}

Coverage measure_coverage(const Test& test, const EstimateOptions& options, const Law& truth, const Target& target,
                          std::size_t samples, const Estimator& estimator) {
  const std::function<Test(Stream&)> again = test_repeater(test, truth, estimator);
  check_limit(Limit::events, 100 * static_cast<double>(samples) * (test.failures + 1), "this audit is too large",
              "use fewer `samples`");
  return count_coverage(target.value_of_score(target.score(truth)), samples, [&](std::size_t run) {
    Stream stream(derived_seed(options.seed, 1), run);
    EstimateOptions own = options;
    own.seed = derived_seed(options.seed, run + 2);
    return estimator.fit(again(stream), own)->bounds(target);
  });
}

}  // namespace rel
