#include "runtime/numerics/special.hpp"
#include "runtime/production/buffered_pair.hpp"
#include "runtime/production/line.hpp"
#include "runtime/simulation/drift.hpp"
#include "runtime/simulation/plant_simulation.hpp"
#include "runtime/simulation/service_simulation.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/system.hpp"
#include "runtime/support/queue.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;
using enum Indicator::Kind;
using Average = PlantSimulation::Average;

namespace {

Effort sure(std::size_t runs) { return {runs, 0, {0.9999}}; }

/// The exact value lies within the bounds, and they are tight enough for that to mean something.
void check_holds(const SampledValue& found, double exact, double widest = 0.15) {
  CAPTURE(found.value, found.bounds.lower, found.bounds.upper, exact);
  CHECK((found.bounds.lower <= exact && exact <= found.bounds.upper));
  CHECK(found.bounds.upper - found.bounds.lower < 2 * widest * exact);
}

Structure item(const Law& life, const Law& repair = nullptr) {
  return make_item("item", std::make_shared<PlainItem>(life, repair));
}
Structure repaired(double mean_life, double mean_repair) {
  return item(exponential(mean_life), exponential(mean_repair));
}

PlantSimulation simulate(const std::shared_ptr<System>& system, const Effort& effort, const Period& period) {
  return {system_plant(system->layout(), system->crews()), effort, period};
}

}  // namespace

TEST_CASE("simulated systems hold to their Markov chains") {
  const Structure shared = repaired(300, 4);
  const std::vector<Structure> structures = {
      k_of_n(2, copies(repaired(100, 10), 4)),
      parallel({repaired(50, 20), repaired(80, 5), repaired(30, 9)}),
      standby(copies(repaired(40, 15), 3), 0.9, 0.3),
      standby({series({shared, repaired(60, 10)}), series({shared, repaired(30, 5)}), repaired(20, 8)}, 0.8, 0.1),
      series({standby({standby(copies(repaired(50, 20), 2), 0.9), repaired(40, 10)}, 0.95), repaired(900, 3)}),
  };
  for (const Structure& structure : structures) {
    const auto system = std::make_shared<System>(structure, 1);
    const auto exact = system->under({});
    PlantSimulation averages = simulate(system, sure(60), {500, 5e4});
    check_holds(averages.average(Average::unavailability), exact->availability({}).no);
    check_holds(averages.average(Average::mtbf), exact->availability({}).yes / exact->failure_frequency());
    check_holds(averages.restored_within(8), exact->downtime()->failed_by(8).yes);
    check_holds(averages.stays_up(50), exact->stays_up(50).yes);
    PlantSimulation missions = simulate(system, sure(15'000), {0, 4000});
    check_holds(missions.life({unreliability, 150}), exact->first_failure()->failed_by(150).yes);
    check_holds(missions.life({mean_life}), exact->first_failure()->mean());
    check_holds(missions.life({gamma_life, 0.6}), exact->first_failure()->quantile(Chance::of(0.4)));
    check_holds(missions.state_at(40, true), exact->availability(40.0).yes);
  }
}

TEST_CASE("ageing items hold to renewal-reward and to the convolution") {
  const Structure renewed = make_item(
      "item", std::make_shared<RenewedItem>(ItemLaws{weibull(100, 3), lognormal(10, 0.5)}, 60, uniform(1, 3)));
  const auto system = std::make_shared<System>(k_of_n(2, copies(renewed, 3)), std::nullopt);
  check_holds(simulate(system, sure(40), {2000, 5e4}).average(Average::unavailability),
              system->under({})->availability({}).no);
  const auto spare = std::make_shared<System>(
      standby({item(weibull(100, 2)), item(dm(80, 0.5)), item(gamma(20, 3))}, 0.9), std::nullopt);
  check_holds(simulate(spare, sure(20'000), {0, 500}).life({reliability, 220}),
              spare->solved()->law({})->failed_by(220).no);
}

TEST_CASE("importance sampling holds to the exact rare chances") {
  const std::vector<Structure> structures = {
      k_of_n(2, copies(repaired(1e6, 10), 3)),
      parallel({repaired(1e4, 5), repaired(1e7, 20), repaired(1e5, 1)}),
      standby(copies(repaired(1e5, 8), 3), 1 - 1e-6, 0.1),
      parallel({repaired(100, 0.1), item(exponential(1e10))}),
      k_of_n(3, {item(weibull(1e5, 2)), item(weibull(2e5, 1.5)), item(dm(2e4, 0.9)), item(lognormal(1e5, 1))}),
  };
  for (const Structure& structure : structures) {
    const auto system = std::make_shared<System>(structure, 1);
    const SampledValue found = simulate(system, sure(8000), {0, 1000}).life({unreliability, 1000});
    CHECK(found.is_importance_sampled);
    check_holds(found, system->under({})->first_failure()->failed_by(1000).yes, 0.4);
  }
  const std::vector<Structure> uneven = {
      parallel({repaired(1e6, 1000), parallel(copies(repaired(1, 0.01), 3))}),
      k_of_n(22, copies(repaired(1000, 10), 30)),
  };
  for (const Structure& structure : uneven) {
    const auto system = std::make_shared<System>(structure, std::nullopt);
    const SampledValue found =
        simulate(system, sure(structure == uneven[0] ? 40 : 1000), {0, 200}).life({unreliability, 200});
    check_holds(found, system->under({})->first_failure()->failed_by(200).yes, 0.4);
  }
  const auto queued = std::make_shared<System>(k_of_n(26, copies(repaired(1e5, 10), 30)), 1);
  check_holds(simulate(queued, sure(2000), {0, 1000}).life({unreliability, 1000}),
              queued->under({})->first_failure()->failed_by(1000).yes, 0.4);
  const auto ageing =
      std::make_shared<System>(parallel(copies(item(weibull(1000, 2), lognormal(1, 0.5)), 3)), std::nullopt);
  PlantSimulation long_run = simulate(ageing, sure(200), {1e4, 6e4});
  check_holds(long_run.average(Average::unavailability), ageing->under({})->availability({}).no);
  check_holds(long_run.average(Average::failure_flow), ageing->under({})->failure_frequency());
}

TEST_CASE("a pool of spares holds to the Poisson number in repair") {
  // With one item in service and two spares, it is Erlang's loss system with three places.
  const Structure pump = item(exponential(10), fixed(8));
  const double weight = 0.8 * 0.8 * 0.8 / 6;
  PlantSimulation run(system_plant(std::make_shared<Layout>(pump), 1, {{pump->type.get(), 2}}), sure(40), {100, 5e4});
  check_holds(run.average(Average::unavailability), weight / (1 + 0.8 + 0.32 + weight));
}

TEST_CASE("simulated services hold to the birth-death chain and to Pollaczek and Khinchine") {
  using Mean = QueueMean;
  for (const Queue& queue :
       {Queue{3, 30, 1 / 900.0, 0.01}, Queue{2, {}, 0.03, 0.01, 3, 0.004}, Queue{1, 5, 0.01, 0.02, 1}}) {
    const ServiceDesign design{static_cast<std::size_t>(queue.channels),
                               queue.sources ? std::optional(static_cast<std::size_t>(*queue.sources)) : std::nullopt,
                               exponential(1 / queue.arrival_rate),
                               exponential(1 / queue.service_rate),
                               queue.leaving_rate > 0 ? exponential(1 / queue.leaving_rate) : nullptr,
                               queue.waiting_room};
    ServiceSimulation run(design, sure(40), {5e3, 3e5});
    const QueueMeans exact = long_run_means(queue);
    check_holds(run.mean(Mean::in_system), exact.in_system);
    check_holds(run.mean(Mean::wait), exact.wait);
    check_holds(run.mean(Mean::throughput), exact.throughput);
    if (exact.loss > 0) check_holds(run.mean(Mean::loss), exact.loss);
    check_holds(run.probability({2}, {}), queue_probability(queue, 2, {}).yes);
    check_holds(ServiceSimulation(design, sure(20'000), {0, 100}).probability({2}, 100),
                queue_probability(queue, 2, 100).yes);
  }
  check_holds(ServiceSimulation({1, {}, exponential(2), fixed(1)}, sure(40), {100, 2e4}).mean(Mean::wait), 0.5);
}

TEST_CASE("simulated lines and flows hold to their formulas") {
  const Machine lathe{exponential(4), exponential(0.2)};
  for (const bool stops_all : {false, true}) {
    const Line line{40, 0.5, 0.2, 3, stops_all, 20};
    const auto plant = line_plant({{lathe, lathe}, 40, 3, stops_all, 20});
    check_holds(PlantSimulation(plant, sure(40'000), {}).task_probability(420, 3.9),
                task_probability(line, 420, 3.9).yes, 0.04);
    check_holds(PlantSimulation(plant, sure(30), {10, 3000}).average(Average::throughput), line_throughput(line), 0.01);
  }
  const BufferedPair pair{{0.1, 2}, {0.05, 3}, {}, 40, 40, 200};
  const auto flow = flow_plant(
      {{{exponential(10), exponential(2)}, {}, 40}, {{exponential(20), exponential(3)}, {}, 40, 1, 200}}, {});
  check_holds(PlantSimulation(flow, sure(40), {500, 3e4}).average(Average::availability), pair_availability(pair).yes,
              0.01);

  const Shift shift{{{60, 2, infinity, 100, 0.3, {{1, 0.5}, {4, 0.5}}}, {130, 1, 150, 100, 0.2, {{2, 1}}}}, 100, 8};
  double mean = 0;
  for (const auto& [volume, chance] : enumerate_shift(shift, 0).volumes) mean += volume * chance;
  check_holds(PlantSimulation(shift_plant(shift, 1), sure(40'000), {}).mean_output(8), mean, 0.01);
}

TEST_CASE("sampling bounds cover at their stated rate") {
  constexpr int repeats = 400;
  const auto busy = std::make_shared<System>(k_of_n(2, copies(repaired(100, 10), 3)), 1);
  const auto rare = std::make_shared<System>(k_of_n(2, copies(repaired(1e6, 10), 3)), 1);
  const auto wearing = [](double age) {
    DriftProgram drift;
    drift.works = drift.both =
        drift.program.add(SampleProgram::Op::less, drift.program.constant(age), drift.program.draw(0, weibull(10, 3)));
    return drift;
  };
  const std::vector<std::pair<double, std::function<SampledValue(const Effort&)>>> cases = {
      {busy->under({})->availability({}).no,
       [&](const Effort& effort) {
         return simulate(busy, {20, 0, {}, effort.seed}, {200, 3000}).average(Average::unavailability);
       }},
      {busy->under({})->first_failure()->mean(),
       [&](const Effort& effort) { return simulate(busy, effort, {0, 1e4}).life({mean_life}); }},
      {rare->under({})->first_failure()->failed_by(1000).yes,
       [&](const Effort& effort) { return simulate(rare, effort, {0, 1000}).life({unreliability, 1000}); }},
      {weibull(10, 3)->quantile(Chance::of(0.3)),
       [&](const Effort& effort) {
         return DriftSimulation(effort, 12, 2.0 / 3).life({gamma_life, 0.7}, DriftSimulation::Part::whole, wearing);
       }},
  };
  for (const auto& [exact, measure] : cases) {
    double held = 0;
    for (std::uint64_t seed = 0; seed < repeats; ++seed) {
      const SampledValue found = measure({300, 0, {0.9}, seed});
      held += found.bounds.lower <= exact && exact <= found.bounds.upper ? 1 : 0;
    }
    CAPTURE(exact);
    CHECK(held / repeats == Approx(0.91).margin(0.045));
  }
}
