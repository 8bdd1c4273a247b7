// The references are the exact solvers, which share no mathematics with the sampler.

#include "runtime/simulation/plant_simulation.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/system.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

Structure item(const Law& life, const Law& repair = nullptr) {
  return make_item("item", std::make_shared<PlainItem>(life, repair));
}
Structure repaired(double mean_life, double mean_repair) {
  return item(exponential(mean_life), exponential(mean_repair));
}

struct Mission {
  const char* name;
  Structure structure;
  std::size_t crews;
  double time;
};

}  // namespace

TEST_CASE("importance sampling finds every way to fail") {
  const Structure spare = repaired(5e4, 20);
  const Structure unsure = make_item("item", std::make_shared<FixedItem>(Chance::of(1e-3)));
  const std::vector<Mission> missions = {
      {"a deep group beside a relay", series({standby(copies(item(exponential(1000)), 12)), item(exponential(1e12))}),
       1, 1000},
      {"lives that must both be short", standby(copies(item(lognormal(1000, 0.3)), 2)), 1, 700},
      {"early failures", standby(copies(item(weibull(1e6, 0.4)), 4)), 1, 100},
      {"fixed chances beside a relay", series({k_of_n(17, copies(unsure, 20)), item(exponential(2e11))}), 1, 1000},
      {"a queue that builds over several repairs", standby(copies(repaired(100, 15), 8)), 1, 500},
      {"the same with two crews", standby(copies(repaired(100, 20), 8)), 2, 500},
      {"a poor spare that stays in", standby({repaired(1e8, 1), repaired(200, 1)}, 0.99), 2, 1000},
      {"the same after a redundant member", standby({parallel(copies(repaired(500, 0.01), 3)), repaired(100, 1)}, 0.9),
       4, 1000},
      {"a shared spare", series({standby({repaired(1e6, 10), spare}), standby({repaired(2e6, 5), spare})}), 1, 1000},
  };
  for (const Mission& mission : missions) {
    const auto system = std::make_shared<System>(mission.structure, mission.crews);
    const double exact = system->under({})->first_failure()->failed_by(mission.time).yes;
    const PlantSimulation run(system_plant(system->layout(), mission.crews), {.precision = 0.12, .confidence = {0.999}},
                              {});
    const SampledValue found = run.life({Indicator::Kind::unreliability, mission.time});
    CAPTURE(mission.name, exact, found.bounds.lower, found.bounds.upper);
    CHECK(found.is_importance_sampled);
    CHECK(!found.is_unconfirmed);
    CHECK((found.bounds.lower <= exact && exact <= found.bounds.upper));
    CHECK(found.bounds.upper < 1.3 * exact);
  }
}

TEST_CASE("a sum that few runs carry is not trusted") {
  const auto spread_over = [](int carriers) {
    std::vector<double> sums(RatioSums::width);
    for (int run = 0; run < 10'000; ++run) RatioSums::add(sums, run < carriers ? 1e3 : 1e-3, 1);
    return RatioSums::is_well_spread(sums, 10'000);
  };
  CHECK(!spread_over(20));
  CHECK(spread_over(30));
}

TEST_CASE("bounds allow for runs that were not seen") {
  const auto read = [](int short_runs, const RatioLimits& limits) {
    std::vector<double> sums(RatioSums::width);
    for (int run = 0; run < 1000; ++run) RatioSums::add(sums, run < short_runs ? 0 : 8, 1);
    return *RatioSums::read(sums, 1000, 0.95, limits);
  };
  // Clopper and Pearson's bounds on the share of short runs, from SciPy: 0.002991 with none, and 0.006282 with two.
  CHECK(read(0, {.ceiling = 8}).bounds.lower == Approx(8 * (1 - 0.002991)).epsilon(1e-6));
  CHECK(read(2, {.ceiling = 8}).bounds.lower == Approx(8 * (1 - 0.006282)).epsilon(5e-4));
  // Poisson's bound on a count of zero is 2.996.
  CHECK(read(0, {.unseen_rise = 1e4}).bounds.upper == Approx(8 + 29.96).epsilon(1e-3));
}
