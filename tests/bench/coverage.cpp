// Measures how often bounds hold. The samples are drawn here, apart from the code that calibrates the bounds.
#include <fmt/core.h>

#include "tests/bench/coverage_records.hpp"
#include "tests/bench/coverage_trials.hpp"

namespace {

using namespace rel;

const std::vector<Design> designs = {
    {"3rd failure of 20", 20, 3, 0, 0},
    {"5th failure of 20", 20, 5, 0, 0},
    {"time, 5 of 20 expected", 20, 0, 0.25, 0.25},
    {"time, 12 of 30 expected", 30, 0, 0.4, 0.4},
    {"30 staggered, 7 expected", 30, 0, 0.01, 0.55},
};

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

}  // namespace

int main(int count, char** arguments) try {
  const std::string what = count > 1 ? arguments[1] : "";
  const std::size_t samples = count > 2 ? std::stoul(arguments[2]) : 2000;
  if (what == "systems") {
    measure_systems(samples, count > 3 ? arguments[3] : "");
  } else if (what == "models") {
    measure_models(samples, count > 3 ? arguments[3] : "");
  } else if (what == "fleets") {
    measure_fleets(samples, count > 3 ? arguments[3] : "");
  } else if (what == "records") {
    measure_mixed_records(samples);
  } else if (what == "curves") {
    measure_curves(samples);
  } else if (what == "life" || what == "mean") {
    measure_estimates(samples, what == "life" ? Indicator{Indicator::Kind::gamma_life, 0.9} : Indicator{},
                      count > 3 ? arguments[3] : "");
  } else {
    fmt::print("usage: bench_coverage life|mean|systems|models|records|curves [SAMPLES] [ROWS]\n");
    return 2;
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
