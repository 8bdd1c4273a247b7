// The coverage of forecasts, mean curves, processes and replacement policies.
#include "runtime/core/error.hpp"
#include "runtime/fleet/forecast.hpp"
#include "runtime/fleet/mean_curve.hpp"
#include "runtime/fleet/process_source.hpp"
#include "runtime/fleet/replacement.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/life/life.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"
#include "tests/bench/coverage_trials.hpp"

namespace rel {
namespace {

using Random = std::mt19937_64;
using Trial = std::function<Bounds(Random&, std::uint64_t seed)>;

constexpr double level = 0.95;
constexpr std::size_t resamples = 399;

double exponential_of(Random& random) { return std::exponential_distribution<double>()(random); }

/// Units of `weibull(1, shape)`, watched to ages spread evenly from `youngest` of the oldest to the oldest.
struct Field {
  double shape;
  std::size_t units;
  double youngest;
  /// Expected so far, and in the period.
  double failures;
  double to_come;

  double age_of(std::size_t unit, double oldest) const {
    return oldest * std::lerp(youngest, 1.0, (static_cast<double>(unit) + 0.5) / static_cast<double>(units));
  }
  double expected_by(double oldest, double ahead) const {
    double sum = 0;
    for (std::size_t unit = 0; unit < units; ++unit) sum -= std::expm1(-std::pow(age_of(unit, oldest) + ahead, shape));
    return sum;
  }
};

/// The bounds less the count that came, so that they hold if they hold 0.
Trial forecast_trial(const Field& field, bool is_replaced) {
  const auto solved = [](const Curve& gap) { return find_root(gap, {0, gap(0)}, {10, gap(10)}); };
  const double oldest = solved([&](double age) { return field.expected_by(age, 0) - field.failures; });
  const double period =
      solved([&](double ahead) { return field.expected_by(oldest, ahead) - field.failures - field.to_come; });
  return [=](Random& random, std::uint64_t seed) {
    auto seen = std::make_shared<Observations>();
    double came = 0;
    const auto new_life = [&] { return std::pow(exponential_of(random), 1 / field.shape); };
    for (std::size_t unit = 0; unit < field.units; ++unit) {
      const double age = field.age_of(unit, oldest);
      double life = new_life();
      (life <= age ? seen->failures : seen->survivors).push_back({std::min(life, age)});
      for (; life > age && life <= age + period; life += is_replaced ? new_life() : infinity) ++came;
    }
    const Test test = make_test({seen});
    const EstimateOptions options{.law = Family::weibull, .seed = seed};
    validate(test, options);
    const Life life(std::make_shared<EstimateSource>(test, options));
    const Ages ages(seen, &seen->survivors);
    const auto forecast =
        is_replaced ? forecast_of_renewals(life, ages, {period}) : forecast_of_lives(life, ages, {period});
    const auto [lower, upper] = forecast->prediction(level, 0.25);
    return Bounds{lower - came, upper - came};
  };
}

/// Units that are repaired, and watched to ages spread evenly from `youngest` to 1.
struct Fleet {
  std::size_t units;
  double youngest;
  RepairProcess process;
  /// The variance of a factor on each unit's rate, whose mean is 1.
  double unlikeness = 0;

  /// `later` is given the failures in the `period` after the watch.
  std::shared_ptr<const History> draw(Random& random, double period = 0, double* later = nullptr) const {
    std::vector<History::Unit> watched;
    std::vector<History::Event> events;
    for (std::size_t unit = 0; unit < units; ++unit) {
      const double end =
          units == 1 ? 1 : std::lerp(youngest, 1.0, static_cast<double>(unit) / static_cast<double>(units - 1));
      const double factor = unlikeness > 0 ? std::gamma_distribution<double>(1 / unlikeness, unlikeness)(random) : 1;
      watched.push_back({0, end});
      double kept = 0;
      for (double age = 0; age <= end + period;) {
        const double reached = std::pow(std::pow(kept / process.scale, process.shape) + exponential_of(random) / factor,
                                        1 / process.shape);
        const double gap = process.scale * reached - kept;
        age += gap;
        kept = process.after_repair(kept, gap);
        if (age <= end) events.push_back({unit, age});
        if (age > end && age <= end + period) ++*later;
      }
    }
    return std::make_shared<const History>(watched, events);
  }
};

RepairProcess power_law(double failures_by_one, double shape) {
  return {Repair::minimal, std::pow(failures_by_one, -1 / shape), shape};
}

Uncertain<RepairProcess> fitted(const std::shared_ptr<const History>& history, Repair repair, EstimateOptions options) {
  const auto source = std::make_shared<const ProcessSource>(history, repair, options);
  source->point();
  return {Sources(source), [source, repair](const Scenario& scenario) {
            return RepairProcess::of(repair, scenario.state_of(*source).parameters);
          }};
}

Trial forecast_trial(const Fleet& fleet, double period) {
  return [=](Random& random, std::uint64_t seed) {
    double came = 0;
    const auto history = fleet.draw(random, period, &came);
    const auto process = fitted(history, fleet.process.repair, {.seed = seed});
    const auto [lower, upper] = forecast_of_repairs(process, history, nullptr, {period}, seed)->prediction(level, 0.1);
    return Bounds{lower - came, upper - came};
  };
}

class Printer {
public:
  Printer(std::size_t samples, std::string only) : samples_(samples), only_(std::move(only)) {}

  /// `other` gives the last column.
  void row(const std::string& opening, double truth, const Trial& trial, const Trial& other) const {
    if (opening.find(only_) == std::string::npos) return;
    // Kijima's models are slow.
    const std::size_t samples = opening.starts_with("Kijima") ? samples_ / 4 : samples_;
    const Tally own = tally(samples, truth, trial);
    fmt::print("| {} | {:.0f}% | **{}** | {} |\n", opening, 100 * own.tried / static_cast<double>(samples), own.text(),
               tally(samples, truth, other).text());
    std::fflush(stdout);
  }

  /// Beside the same bounds, each one count closer.
  void prediction(const std::string& opening, const Trial& trial) const {
    const auto kept = std::make_shared<std::vector<std::optional<Bounds>>>(samples_ + 1);
    const auto keep = [&](Random& random, std::uint64_t seed) { return (*kept)[seed].emplace(trial(random, seed)); };
    row(opening, 0, keep, [&](Random& /*random*/, std::uint64_t seed) {
      const std::optional<Bounds>& own = (*kept)[seed];
      if (!own) throw Error("no fit");
      return Bounds{own->lower + 1, own->upper - 1};
    });
  }

private:
  std::size_t samples_;
  std::string only_;
};

void measure_forecasts(const Printer& print) {
  fmt::print(
      "| Forecast | Failures so far | To come | With a fit | Prediction | One count closer "
      "|\n|---|---|---|---|---|---|\n");
  for (const double failures : {3, 6, 20}) {
    const auto opening = [&](const char* name, double to_come) {
      return fmt::format("{} | {} | {}", name, failures, to_come);
    };
    print.prediction(opening("Wear-out, 100 units of all ages", failures),
                     forecast_trial({2, 100, 0.1, failures, failures}, false));
    print.prediction(opening("Wear-out, 2000 units of one age", 20 * failures),
                     forecast_trial({2, 2000, 1, failures, 20 * failures}, false));
    print.prediction(opening("Early failures, 500 units of all ages", failures),
                     forecast_trial({0.7, 500, 0.1, failures, failures}, false));
    print.prediction(opening("Wear-out, 60 units, replaced", 30), forecast_trial({3, 60, 0.3, failures, 30}, true));
    print.prediction(opening("Power law, 5 units", 3 * failures),
                     forecast_trial({5, 1, power_law(failures / 5, 2)}, 1));
  }
  print.prediction("Kijima's first model, 5 units | about 30 | about 20",
                   forecast_trial({5, 1, {Repair::kijima_1, 0.25, 2, 0.2}}, 0.5));
}

void measure_mean_curves(const Printer& print) {
  fmt::print("\n| Mean curve | Units | With bounds | Default | Wald |\n|---|---|---|---|---|\n");
  constexpr double age = 0.8;
  for (const std::size_t units : {5U, 30U}) {
    const std::vector<std::pair<std::string, Fleet>> fleets = {
        {"Like units, 0.4 failures each", {units, 0.5, power_law(0.5, 1)}},
        {"Like units, 4 failures each", {units, 0.5, power_law(6, 2)}},
        {"Renewed at wear-out, 4 failures each", {units, 0.5, {Repair::kijima_1, 0.2, 3, 0}}},
        {"Rates that differ by 50%, 4 failures each", {units, 0.5, power_law(6, 2), 0.25}},
        {"Rates that differ by 100%, 4 failures each", {units, 0.5, power_law(6, 2), 1}},
        {"Rates that differ by 50%, 40 failures each", {units, 0.5, power_law(50, 1), 0.25}}};
    for (const auto& named : fleets) {
      const Fleet& fleet = named.second;
      const auto trial = [&](bool by_wald) {
        return [&, by_wald](Random& random, std::uint64_t /*seed*/) {
          const auto history = fleet.draw(random);
          const MeanCount count = MeanCurve(*history).between(0, age);
          const double z = normal_quantile(level);
          return by_wald ? Bounds{count.wald_bound(-z), count.wald_bound(z)} : Bounds{count.bound(-z), count.bound(z)};
        };
      };
      const double truth = count_failures(fleet.process, std::array{ProcessStart{.to = age}}, {100'000}).mean;
      print.row(fmt::format("{} | {}", named.first, units), truth, trial(false), trial(true));
    }
  }
}

void measure_processes(const Printer& print) {
  fmt::print("\n| Model | Data | Quantity | With a fit | Default | Profile |\n|---|---|---|---|---|---|\n");
  const auto process_row = [&](const std::string& opening, const Fleet& fleet,
                               const std::function<double(const RepairProcess&)>& measure) {
    const auto trial = [&](BoundsMethod method) {
      return [&, method](Random& random, std::uint64_t seed) {
        const EstimateOptions options{
            .bounds = method, .resamples = fleet.process.is_poisson() ? resamples : 2000, .seed = seed};
        return bounds_of(fitted(fleet.draw(random), fleet.process.repair, options).map(measure), Domain::positive, 100);
      };
    };
    print.row(opening, measure(fleet.process), trial(BoundsMethod::automatic), trial(BoundsMethod::profile));
  };
  for (const double failures : {4, 20}) {
    const Fleet fleet{5, 0.3, power_law(failures / 2.5, 2)};
    process_row(fmt::format("Power law | 5 units, {} failures | shape", failures), fleet, &RepairProcess::shape);
    process_row(fmt::format("Power law | 5 units, {} failures | MTBF at the end", failures), fleet,
                [](const RepairProcess& own) { return 1 / own.rate_at(1); });
  }
  for (const auto& [name, process] :
       {std::pair("Kijima's first | 5 units, 30 failures", RepairProcess{Repair::kijima_1, 0.25, 2, 0.2}),
        std::pair("Kijima's second | 5 units, 30 failures", RepairProcess{Repair::kijima_2, 0.25, 2, 0.5})}) {
    process_row(fmt::format("{} | shape", name), {5, 1, process}, &RepairProcess::shape);
    process_row(fmt::format("{} | `age_kept`", name), {5, 1, process}, &RepairProcess::age_kept);
  }

  const ReplacementPolicy policy{ReplacementPolicy::Kind::age, 1, 8};
  const Law truth = weibull(1, 2.5);
  for (const Design& design :
       {Design{"5 of 20 expected", 20, 0, 0.25, 0.25}, Design{"20 of 40 staggered", 40, 0, 0.1, 0.9}}) {
    for (const bool of_age : {true, false}) {
      const auto trial = [&](BoundsMethod method) {
        return [&, method](Random& random, std::uint64_t seed) {
          const Test test = draw_test(design, *truth, random);
          const EstimateOptions options{.law = Family::weibull, .bounds = method, .resamples = resamples, .seed = seed};
          validate(test, options);
          const Life life(std::make_shared<EstimateSource>(test, options));
          const double chosen = policy.best_age(*life.point());
          if (std::isinf(chosen)) throw Error("planned work does not seem to pay");
          const auto measure = [&](const Law& law) {
            return of_age ? policy.best_age(*law)
                          : 1 - policy.cost_rate(*law, chosen) / policy.cost_rate(*law, infinity);
          };
          const Bounds found =
              bounds_of(life.map(measure), of_age ? Domain::positive : Domain::real, of_age ? 8e4 : 2e3);
          return Bounds{found.lower - measure(truth), found.upper - measure(truth)};
        };
      };
      print.row(fmt::format("Replacement | {} | {}", design.name, of_age ? "best age" : "saving"), 0,
                trial(BoundsMethod::automatic), trial(BoundsMethod::profile));
    }
  }
}

}  // namespace

void measure_fleets(std::size_t samples, const std::string& only) {
  const Printer print(samples, only);
  measure_forecasts(print);
  measure_mean_curves(print);
  measure_processes(print);
}

}  // namespace rel
