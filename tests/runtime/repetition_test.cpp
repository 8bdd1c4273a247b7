#include "runtime/life/tests/repeated_test.hpp"

#include "runtime/estimation/estimate.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

Test test_of(Observations seen, std::optional<Scheme> scheme = {}) {
  return make_test({std::make_shared<Observations>(std::move(seen)), scheme});
}

/// Hands 300 repeats of the test, on units of `weibull(10, 2)`, to `check`.
void for_each_repeat(const Test& test, const std::function<void(const Test&)>& check) {
  REQUIRE(can_repeat(test));
  const TestDesign design(test);
  const RepeatedTest repeated(design, weibull(10, 2), true);
  for (std::uint64_t run = 0; run < 300; ++run) {
    Stream stream(1, run);
    auto seen = std::make_shared<Observations>();
    repeated.run(stream, *seen);
    const Test again = summarise(seen);
    REQUIRE(again.units() == test.units());
    check(again);
  }
}

}  // namespace

TEST_CASE("a test whose records fit no one schedule gets profile bounds, and says why") {
  const auto [test, reason] = GENERATE(
      table<Test, std::string>({{test_of({{{3}, {5}}, {{10, 5}}, {{0, 9}}}), "exact times"},
                                {test_of({{{3}, {5}}, {{10, 5}}, {{4, 6}}}), "exact times"},
                                {test_of({{}, {{10, 5}}, {{0, 4}, {3, 8}, {8, 10}}}), "overlap"},
                                {test_of({{}, {{3, 5}, {8, 5}}, {{0, 4}, {4, 8, 3}}}), "between the inspections"},
                                {test_of({{}, {{20, 5}}, {{1, 2}, {7, 9}}}), "count of 0"},
                                {test_of({{}, {{8, 5}}, {{0, 4}, {4, 8, 3}}}, Scheme::NRT), "replaced"},
                                {test_of({{}, {{8, 5}}, {{0, 4}, {4, 8, 3}}}, Scheme::NUr), "stopped on finding"}}));
  CAPTURE(reason);
  for (const std::optional<double> shape : {std::optional<double>(), std::optional(2.0)}) {
    const auto automatic = estimate(test, {.law = Family::weibull, .shape = shape});
    CHECK(automatic->bounds(Target::scale()).method == "profile");
    CHECK_THAT(automatic->account().assumptions.back(), Catch::Contains(reason));
    const auto insisted = estimate(test, {.law = Family::weibull, .bounds = BoundsMethod::calibrated, .shape = shape});
    CHECK(insisted->bounds(Target::scale()).method == "profile");
    CHECK_THAT(insisted->account().warnings.at(0), Catch::Contains(reason));
  }
}

TEST_CASE("regular inspections go on where they found nothing") {
  const std::vector<Inspected> stretches = read_inspections(test_of({{}, {{9, 5}}, {{4, 6, 2}}})).stretches;
  std::vector<double> ends;
  ends.reserve(stretches.size());
  for (const Inspected& stretch : stretches) ends.push_back(stretch.to);
  CHECK(ends == std::vector<double>{2, 4, 6, 8, 9});
}

TEST_CASE("intervals with a count of 0 complete an irregular schedule") {
  CHECK(can_repeat(test_of({{}, {{20, 5}}, {{0, 1, 0}, {1, 2}, {2, 7, 0}, {7, 9}, {9, 20, 0}}})));
}

TEST_CASE("a test stopped at a failure is repeated with its withdrawals") {
  for_each_repeat(test_of({{{2}, {5}, {7}}, {{2, 4}, {5, 3}, {7, 6}}}), [](const Test& again) {
    REQUIRE(again.failures == 3);
    for (std::size_t i = 0; i < 3; ++i) REQUIRE(again.seen->survivors[i].time == again.seen->failures[i].time);
    REQUIRE(again.seen->survivors[1].count == 3);
  });
  for_each_repeat(test_of({{{2}, {5}, {7}}, {{3, 4}, {7, 6}}}), [](const Test& again) {
    REQUIRE(again.failures == 3);
    REQUIRE(again.first_survivor == std::min(3.0, again.last_failure));
  });
}

TEST_CASE("a failure before the first inspection stops a test only when it is found") {
  for_each_repeat(test_of({{{5}, {7}}, {{7, 16}}, {{0, 4, 2}}}), [](const Test& again) {
    REQUIRE(again.last_survivor >= 4);
    REQUIRE((again.failures == 4 || (again.failures > 4 && again.last_survivor == 4)));
    for (const Counted& failure : again.seen->failures) REQUIRE(failure.time > 4);
  });
}
