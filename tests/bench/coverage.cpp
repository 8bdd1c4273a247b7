// Measures how often bounds hold. The samples are drawn here, apart from the code that calibrates the bounds.
#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <random>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/solved_structure.hpp"
#include "tests/bench/coverage_records.hpp"

namespace {

using namespace rel;

struct Design {
  std::string name;
  std::size_t units;
  /// The failure that stops the test, or 0.
  std::size_t last_failure;
  /// Units are withdrawn at times spread evenly between the law's quantiles at these shares.
  double first_share;
  double last_share;
};

const std::vector<Design> designs = {
    {"3rd failure of 20", 20, 3, 0, 0},
    {"5th failure of 20", 20, 5, 0, 0},
    {"time, 5 of 20 expected", 20, 0, 0.25, 0.25},
    {"time, 12 of 30 expected", 30, 0, 0.4, 0.4},
    {"30 staggered, 7 expected", 30, 0, 0.01, 0.55},
};

Test draw_test(const Design& design, const LifeLaw& law, std::mt19937_64& random) {
  std::vector<double> lives(design.units);
  for (double& life : lives) life = law.quantile(Chance::of(std::uniform_real_distribution<double>(1e-300, 1)(random)));
  std::vector<double> sorted = lives;
  std::sort(sorted.begin(), sorted.end());
  auto seen = std::make_shared<Observations>();
  for (std::size_t unit = 0; unit < design.units; ++unit) {
    const double stop =
        design.last_failure > 0
            ? sorted[design.last_failure - 1]
            : std::lerp(law.quantile(Chance::of(design.first_share)), law.quantile(Chance::of(design.last_share)),
                        static_cast<double>(unit) / static_cast<double>(design.units - 1));
    if (lives[unit] <= stop) {
      seen->failures.push_back({lives[unit]});
    } else {
      seen->survivors.push_back({stop});
    }
  }
  return make_test({seen});
}

struct Tally {
  double tried = 0;
  double lower = 0;
  double upper = 0;

  std::string text() const {
    return tried > 0 ? fmt::format("{:.1f} / {:.1f}", 100 * lower / tried, 100 * upper / tried) : "-";
  }
};

/// Samples for which `find` has no answer are left out, as they are for a user.
Tally tally(std::size_t samples, double truth,
            const std::function<Bounds(std::mt19937_64&, std::uint64_t seed)>& find) {
  Tally counts;
  std::mutex guard;
  for_each_piece(samples, 4, [&](std::size_t begin, std::size_t end) {
    for (std::size_t sample = begin; sample < end; ++sample) {
      std::mt19937_64 random(sample + 1);
      try {
        const Bounds bounds = find(random, sample + 1);
        const std::lock_guard lock(guard);
        counts = {counts.tried + 1, counts.lower + (bounds.lower <= truth ? 1 : 0),
                  counts.upper + (bounds.upper >= truth ? 1 : 0)};
      } catch (const Error&) {
        continue;
      }
    }
  });
  return counts;
}

void measure_estimates(std::size_t samples, const Indicator& indicator, const std::string& only) {
  fmt::print(
      "| Law | Test stopped at | With a fit | Default | Profile | Wald | Default, shape known | Standard, shape known "
      "|\n|---|---|---|---|---|---|---|---|\n");
  const Law loglogistic = make_law({family_named("loglogistic").value(), 1, 3});
  for (const Law& law : {weibull(1, 2), lognormal(1, 0.5), dm(1, 0.5), dn(1, 0.5), loglogistic}) {
    const LawForm form = law->form();
    if (!only.empty() && only != family_name(form.family)) continue;
    for (const Design& design : designs) {
      const auto measure = [&](EstimateOptions options) {
        options.law = form.family;
        return tally(samples, evaluate(indicator, *law), [&](std::mt19937_64& random, std::uint64_t seed) {
          EstimateOptions own = options;
          own.seed = seed;
          return estimate(draw_test(design, *law, random), own)->bounds(Target::of(indicator));
        });
      };
      const Tally automatic = measure({});
      fmt::print("| {} | {} | {:.0f}% | **{}** | {} | {} | {} | {} |\n", family_name(form.family), design.name,
                 100 * automatic.tried / static_cast<double>(samples), automatic.text(),
                 measure({.bounds = BoundsMethod::profile}).text(), measure({.bounds = BoundsMethod::wald}).text(),
                 measure({.shape = form.shape}).text(),
                 measure({.method = Method::standard, .shape = form.shape}).text());
      std::fflush(stdout);
    }
  }
}

void measure_systems(std::size_t samples) {
  constexpr double mission = 0.4;
  const Law pump = weibull(1, 2);
  const Law relay = exponential(4);
  const auto build = [](bool redundant, const Life& first, const Life& second) {
    const std::vector<Structure> items = {make_item("pump", std::make_shared<PlainItem>(first)),
                                          make_item("relay", std::make_shared<PlainItem>(second))};
    return solve_structure(redundant ? parallel(items) : series(items));
  };
  fmt::print("| System | Failures in each test | Lower / upper bound holds |\n|---|---|---|\n");
  for (const bool redundant : {false, true}) {
    for (const std::size_t failures : {3, 10}) {
      const Tally counts = tally(
          samples, build(redundant, {pump}, {relay})->law({})->failed_by(mission).no,
          [&](std::mt19937_64& random, std::uint64_t seed) {
            const auto fitted = [&](const Law& law) {
              return Life(std::make_shared<EstimateSource>(draw_test({"", 20, failures, 0, 0}, *law, random),
                                                           EstimateOptions{.law = law->form().family, .seed = seed}));
            };
            const Life first = fitted(pump);
            const auto solved = build(redundant, first, fitted(relay));
            const Uncertain<Law> life(sources_of(solved->layout().structure),
                                      [&](const Scenario& scenario) { return solved->law(scenario); });
            return indicator_bounds(life, {Indicator::Kind::reliability, mission}, 1);
          });
      fmt::print("| {} | {} of 20 | {} |\n", redundant ? "Parallel" : "Series", failures, counts.text());
      std::fflush(stdout);
    }
  }
}

}  // namespace

int main(int count, char** arguments) try {
  const std::string what = count > 1 ? arguments[1] : "";
  const std::size_t samples = count > 2 ? std::stoul(arguments[2]) : 2000;
  if (what == "systems") {
    measure_systems(samples);
  } else if (what == "records") {
    measure_mixed_records(samples);
  } else if (what == "curves") {
    measure_curves(samples);
  } else if (what == "life" || what == "mean") {
    measure_estimates(samples, what == "life" ? Indicator{Indicator::Kind::gamma_life, 0.9} : Indicator{},
                      count > 3 ? arguments[3] : "");
  } else {
    fmt::print("usage: bench_coverage life|mean|systems|records|curves [SAMPLES] [LAW]\n");
    return 2;
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
