#include "runtime/life/coverage.hpp"

#include <mutex>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/parallel.hpp"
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

Coverage measure_coverage(const Test& test, const EstimateOptions& options, const Law& truth, const Target& target,
                          std::size_t samples) {
  if (const std::string_view obstacle = read_inspections(test).obstacle; test.has_times && !obstacle.empty())
    throw Error("this test cannot be simulated as it was run: " + std::string(obstacle));
  check_limit(Limit::events, 100 * static_cast<double>(samples) * (test.failures + 1), "this audit is too large",
              "use fewer `samples`");
  const double true_value = target.value_of_score(target.score(truth));
  const std::optional<TestDesign> design = test.has_times ? std::optional(TestDesign(test)) : std::nullopt;
  const std::optional<RepeatedTest> repeated =
      design ? std::optional(RepeatedTest(*design, truth, false)) : std::nullopt;
  Coverage total;
  std::mutex guard;
  for_each_piece(samples, 1, [&](std::size_t run, std::size_t /*end*/) {
    Stream stream(derived_seed(options.seed, 1), run);
    Test again;
    if (repeated) {
      auto seen = std::make_shared<Observations>();
      repeated->run(stream, *seen);
      again = summarise(seen, test.scheme);
      again.positions = test.positions;
    } else {
      again = repeat_totals(test, *truth, stream);
    }
    EstimateOptions own = options;
    own.seed = derived_seed(options.seed, run + 2);
    std::optional<Bounds> bounds;
    try {
      bounds = estimate(again, own)->bounds(target);
    } catch (const Error&) {
      bounds.reset();
    }
    const bool lower = bounds && bounds->lower <= true_value + 1e-12 * std::abs(true_value);
    const bool upper = bounds && bounds->upper >= true_value - 1e-12 * std::abs(true_value);
    const std::lock_guard lock(guard);
    ++(bounds ? total.with_bounds : total.without_bounds);
    total.lower_held += lower ? 1 : 0;
    total.upper_held += upper ? 1 : 0;
    total.both_held += lower && upper ? 1 : 0;
  });
  return total;
}

}  // namespace rel
