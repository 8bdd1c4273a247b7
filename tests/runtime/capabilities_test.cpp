#include "runtime/core/error.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/simulation/plant.hpp"
#include "runtime/structure/items/common_cause.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/system.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

/// A kind that no solver has heard of. At most it offers the closed form of its first failure.
class HiddenItem final : public ItemType {
public:
  explicit HiddenItem(Law life) : life_(std::move(life)) {}

  std::string_view peculiarity() const override { return "fails unseen"; }
  Sources sources(bool /*counts_stops*/) const override { return {}; }
  bool is_repaired() const override { return true; }
  bool has_planned_stops() const override { return false; }
  Law first_failure(const Scenario& /*scenario*/) const override { return life_; }

private:
  Law life_;
};

std::vector<Structure> hidden_pair(const Law& life) {
  return copies(make_item("trip", std::make_shared<HiddenItem>(life)), 2);
}

}  // namespace

TEST_CASE("a new kind of item is served where it offers what a solver needs, and refused elsewhere") {
  const Structure pair = parallel(hidden_pair(exponential(100)));
  CHECK(solve_structure(pair)->law({})->mean() == near(100 + 50, 1e-8));

  const auto refusal = Catch::Contains("`trip[1]` fails unseen");
  for (const std::size_t crews : {1, 2}) {
    const auto system = std::make_shared<const System>(pair, crews);
    CHECK_THROWS_WITH(system->under({})->availability({}), refusal);
    CHECK_THROWS_WITH(system->under({})->availability(10), refusal);
    CHECK_THROWS_WITH(system->under({})->failure_frequency(), refusal);
    CHECK_THROWS_WITH(system->under({})->first_failure(), refusal);
    CHECK_THROWS_WITH(system->under({})->downtime(), refusal);
    CHECK_THROWS_WITH(system->under({})->stays_up(10), refusal);
    CHECK_THROWS_WITH(system_plant(system->layout(), crews), refusal);
  }
  CHECK_THROWS_AS(common_cause(hidden_pair(exponential(100)), 0.1), Error);
  CHECK_THROWS_WITH(solve_structure(parallel(hidden_pair(nullptr)))->law({}), refusal);
}

TEST_CASE("a gate with memory is refused by a solver that does not name it") {
  const Layout layout(standby(hidden_pair(exponential(100))));
  CHECK_THROWS_WITH(layout.require_only_memory_of({}, "a new solver"), "a new solver does not cover a `standby` gate");
  CHECK_NOTHROW(layout.require_only_memory_of({Node::Form::standby}, "a new solver"));
}

TEST_CASE("a plant is simulated under any scenario") {
  const auto source = std::make_shared<EstimateSource>(make_test({.failure_count = 2, .total_time = 200}),
                                                       EstimateOptions{Family::exponential});
  const auto layout = std::make_shared<const Layout>(make_item("pump", std::make_shared<PlainItem>(Life(source))));
  const auto first_failure = [&](const Scenario& scenario) {
    return system_plant(layout, 0, {}, scenario)->runner(1)->run(0, {0, 1e9, true}).first_failure;
  };
  // The same random numbers give a life in proportion to the mean.
  CHECK(first_failure({Sources(source), {SourceState::of(exponential(300))}}) == near(3 * first_failure({})));
}
