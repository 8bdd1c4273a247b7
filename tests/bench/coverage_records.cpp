// Coverage on records of every kind. Each test is acted out here unit by unit, with the standard library's random
// numbers, and shares no code with the simulation that calibrates bounds.
#include "tests/bench/coverage_records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <random>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/solved_structure.hpp"

namespace {

using namespace rel;
using enum Indicator::Kind;

/// One test being acted out. Lives follow `weibull(1, 2)`.
class Trial {
public:
  explicit Trial(std::uint64_t seed) : random_(seed) {}

  double life() { return std::weibull_distribution<double>(2, 1)(random_); }
  double between(double from, double to) { return std::uniform_real_distribution<double>(from, to)(random_); }
  std::vector<double> sorted_lives(std::size_t units) {
    std::vector<double> lives(units);
    for (double& one : lives) one = life();
    std::sort(lives.begin(), lives.end());
    return lives;
  }

  void watch(double life, double stop) {
    (life <= stop ? seen.failures : seen.survivors).push_back({std::min(life, stop)});
  }

  void inspect(double life, const std::vector<double>& visits) {
    const auto finding = std::lower_bound(visits.begin(), visits.end(), life);
    if (finding == visits.end()) {
      seen.survivors.push_back({visits.back()});
    } else {
      seen.intervals.push_back({finding == visits.begin() ? 0 : *(finding - 1), *finding});
    }
  }

  /// One place, whose unit is replaced at each failure.
  void renew_until(double stop) {
    for (double now = 0; now < stop;) {
      const double next = life();
      watch(next, stop - now);
      now += next;
    }
  }

  Observations seen;
  std::optional<Scheme> scheme;

private:
  std::mt19937_64 random_;
};

struct Design {
  std::string name;
  std::function<void(Trial&)> run;
};

Design each_of(std::string name, int units, const std::function<void(Trial&, int unit)>& run) {
  return {std::move(name), [=](Trial& trial) {
            for (int unit = 0; unit < units; ++unit) run(trial, unit);
          }};
}

void one_undated(Trial& trial) {
  for (int unit = 0; unit < 20; ++unit) trial.watch(trial.life(), 0.8);
  if (trial.seen.failures.empty()) return;
  trial.seen.failures.pop_back();
  trial.seen.intervals.push_back({0, 0.8});
}

void some_undated(Trial& trial, int /*unit*/) {
  const double life = trial.life();
  const double unwatched = trial.between(0, 1) < 0.3 ? trial.between(0, 0.8) : 0;
  if (life <= unwatched) {
    trial.seen.intervals.push_back({0, unwatched});
  } else {
    trial.watch(life, 0.8);
  }
}

void watch_after_first_look(Trial& trial, double life, double stop) {
  if (life <= 0.4) {
    trial.seen.intervals.push_back({0, 0.4});
  } else {
    trial.watch(life, std::max(stop, 0.4));
  }
}

void first_look_then_eighth_failure(Trial& trial) {
  const std::vector<double> lives = trial.sorted_lives(20);
  for (const double life : lives) watch_after_first_look(trial, life, lives[7]);
}

void own_inspections(Trial& trial, int /*unit*/) {
  std::vector<double> visits = {trial.between(0.05, 0.5)};
  while (visits.back() < 0.8) visits.push_back(visits.back() + trial.between(0.1, 0.5));
  trial.inspect(trial.life(), visits);
}

void doubling_inspections(Trial& trial, int unit) {
  std::vector<double> visits = {0.125, 0.25, 0.5, 1};
  visits.resize(std::min<std::size_t>(4, 1 + static_cast<std::size_t>(unit) / 4));
  trial.inspect(trial.life(), visits);
}

void withdrawals_then_fourth_failure(Trial& trial) {
  std::vector<std::pair<double, double>> units;  // life, planned withdrawal
  std::vector<double> failures;
  for (int unit = 0; unit < 20; ++unit) {
    const auto& [life, stop] = units.emplace_back(trial.life(), unit < 10 ? 0.05 * (unit + 1) : 1e9);
    if (life <= stop) failures.push_back(life);
  }
  std::sort(failures.begin(), failures.end());
  for (const auto& [life, stop] : units) trial.watch(life, std::min(stop, failures[3]));
}

void withdrawals_at_failures(Trial& trial) {
  std::vector<double> lives(20);
  for (double& life : lives) life = trial.life();
  while (!lives.empty()) {
    const auto first = std::min_element(lives.begin(), lives.end());
    trial.seen.failures.push_back({*first});
    trial.seen.survivors.push_back({*first, 4});
    lives.erase(first);
    lives.resize(lives.size() - 4);
  }
}

void renewed_to_fifth_failure(Trial& trial) {
  trial.scheme = Scheme::NRr;
  std::vector<std::pair<double, double>> places(4);  // when the unit will fail, when it was put in
  for (auto& place : places) place = {trial.life(), 0};
  double now = 0;
  for (int failure = 0; failure < 5; ++failure) {
    auto& place = *std::min_element(places.begin(), places.end());
    now = place.first;
    trial.seen.failures.push_back({now - place.second});
    place = {now + trial.life(), now};
  }
  for (const auto& [due, since] : places) {
    if (since < now) trial.seen.survivors.push_back({now - since});
  }
}

Design renewed(std::string name, const std::function<double(int)>& stop) {
  return each_of(std::move(name), 6, [=](Trial& trial, int place) {
    trial.scheme = Scheme::NRT;
    trial.renew_until(stop(place));
  });
}

Design single_inspections(int units) {
  return each_of(fmt::format("{} units, each inspected once at its own age", units), units,
                 [](Trial& trial, int) { trial.inspect(trial.life(), {trial.between(0.1, 1.5)}); });
}

const Design undated{"20 to a time, one failure undated", one_undated};
const Design partly_watched = each_of("20 to a time, 30% unwatched at first", 20, some_undated);
const Design inspected_together = each_of("20 inspected together 4 times", 20,
                                          [](Trial& trial, int) { trial.inspect(trial.life(), {0.2, 0.4, 0.6, 0.8}); });
const Design inspected_apart = each_of("20, each on its own schedule", 20, own_inspections);

struct Question {
  double truth;
  std::function<Bounds(const std::shared_ptr<const EstimateSource>&)> bounds;
};

Question about(const Indicator& indicator) {
  return {evaluate(indicator, *weibull(1, 2)),
          [=](const auto& fit) { return fit->estimate().bounds(Target::of(indicator)); }};
}

/// The reliability of two of three like items, from an age on.
Question about_structure() {
  const Indicator asked{reliability, 0.3, 0.3};
  const auto build = [](const Life& life) {
    return solve_structure(k_of_n(2, copies(make_item("unit", std::make_shared<PlainItem>(life)), 3, {})));
  };
  return {evaluate(asked, *build(weibull(1, 2))->law({})), [=](const auto& fit) {
            const auto solved = build(Life(fit));
            const Uncertain<Law> life(Sources(fit), [&](const Scenario& scenario) { return solved->law(scenario); });
            indicator_value(life, asked);
            // The cost asks for the fewest draws.
            return indicator_bounds(life, asked, 1e9);
          }};
}

struct Held {
  double answered = 0;
  double lower = 0;
  double upper = 0;
  double calibrated = 0;
};

/// Tests that give no answer to a question are left out of its count, as they are for a user.
std::vector<Held> count_held(const Design& design, EstimateOptions options, const std::vector<Question>& questions,
                             std::size_t samples) {
  std::vector<Held> counts(questions.size());
  std::mutex guard;
  for_each_piece(samples, 1, [&](std::size_t sample, std::size_t /*end*/) {
    Trial trial(sample + 1);
    design.run(trial);
    EstimateOptions own = options;
    own.seed = sample + 1;
    std::shared_ptr<const EstimateSource> fit;
    for (std::size_t index = 0; index < questions.size(); ++index) {
      try {
        if (!fit)
          fit = std::make_shared<EstimateSource>(make_test({std::make_shared<Observations>(trial.seen), trial.scheme}),
                                                 own);
        const Bounds bounds = questions[index].bounds(fit);
        const std::lock_guard lock(guard);
        Held& held = counts[index];
        held.answered += 1;
        held.lower += bounds.lower <= questions[index].truth ? 1 : 0;
        held.upper += bounds.upper >= questions[index].truth ? 1 : 0;
        held.calibrated += bounds.method == "calibrated" ? 1 : 0;
      } catch (const Error&) {
        continue;
      }
    }
  });
  return counts;
}

std::string cells(const std::vector<Held>& counts, std::size_t samples) {
  std::string text;
  for (const Held& held : counts) {
    text += 2 * held.answered < static_cast<double>(samples)
                ? " - |"
                : fmt::format(" {:.1f} / {:.1f} |", 100 * held.lower / held.answered, 100 * held.upper / held.answered);
  }
  return text;
}

}  // namespace

void measure_mixed_records(std::size_t samples) {
  const std::vector<Design> designs = {
      each_of("20 to a time, watched only after a first inspection", 20,
              [](Trial& trial, int) { watch_after_first_look(trial, trial.life(), 0.8); }),
      {"The same, to the 8th failure", first_look_then_eighth_failure},
      inspected_together,
      each_of("30 inspected at doubling ages, 4 withdrawn at each", 30, doubling_inspections),
      {"20 to the 4th failure, 10 withdrawn on the way", withdrawals_then_fourth_failure},
      {"20 to the 4th failure, 4 withdrawn at each", withdrawals_at_failures},
      renewed("6 renewed places, to a time", [](int) { return 1.2; }),
      renewed("6 renewed places, to different times", [](int place) { return 0.3 + 0.4 * place; }),
      {"4 renewed places, to the 5th failure", renewed_to_fifth_failure},
      undated,
      partly_watched,
      inspected_apart,
      single_inspections(40)};
  const Question life = about({gamma_life, 0.9});
  const Question shape{2, [](const auto& fit) { return fit->estimate().bounds(Target::shape()); }};
  fmt::print(
      "| Test | With a fit | Calibrated | 90% life | Shape | 90% life, profile | 90% life, bootstrap |\n"
      "|---|---|---|---|---|---|---|\n");
  for (const Design& design : designs) {
    const auto held_by = [&](BoundsMethod bounds, const std::vector<Question>& questions) {
      return count_held(design, {.law = Family::weibull, .bounds = bounds, .resamples = 200}, questions, samples);
    };
    const std::vector<Held> held = held_by(BoundsMethod::automatic, {life, shape});
    fmt::print("| {} | {:.0f}% | {:.0f}% |{}{}{}\n", design.name, 100 * held[0].answered / static_cast<double>(samples),
               100 * held[0].calibrated / held[0].answered, cells(held, samples),
               cells(held_by(BoundsMethod::profile, {life}), samples),
               cells(held_by(BoundsMethod::bootstrap, {life}), samples));
    std::fflush(stdout);
  }
}

void measure_curves(std::size_t samples) {
  const std::vector<Design> exact = {
      each_of("10, all failed", 10, [](Trial& trial, int) { trial.watch(trial.life(), 1e9); }),
      each_of("200 staggered", 200, [](Trial& trial, int) { trial.watch(trial.life(), trial.between(0, 2)); }),
      each_of("30 staggered", 30, [](Trial& trial, int) { trial.watch(trial.life(), trial.between(0, 1.5)); }),
      each_of("100, all but 5 withdrawn early", 100,
              [](Trial& trial, int unit) { trial.watch(trial.life(), unit < 95 ? 0.25 : 1); })};
  const std::vector<Design> with_intervals = {
      inspected_together,
      undated,
      partly_watched,
      inspected_apart,
      each_of("5 lots of 100, each inspected once", 500,
              [](Trial& trial, int unit) { trial.inspect(trial.life(), {0.2 * (unit % 5 + 1)}); }),
      single_inspections(40),
      single_inspections(500)};
  const std::vector<Question> questions = {
      about({reliability, 0.2}),      about({reliability, 0.8}), about({gamma_life, 0.75}), about({.horizon = 0.8}),
      about({reliability, 0.3, 0.3}), about_structure(),         about({mean_life}),        about({sd_life})};
  fmt::print(
      "| Test | Bounds | R = 0.96 | R = 0.53 | 75% life | Mean to a horizon | R from an age | 2 of 3 from an age | "
      "Whole mean | Deviation |\n|---|---|---|---|---|---|---|---|---|---|\n");
  const auto print_row = [&](const Design& design, std::string_view name, const EstimateOptions& options) {
    fmt::print("| {} | {} |{}\n", design.name, name, cells(count_held(design, options, questions, samples), samples));
    std::fflush(stdout);
  };
  for (const Design& design : exact) {
    print_row(design, "default", {.method = Method::kaplan_meier});
    print_row(design, "greenwood", {.method = Method::kaplan_meier, .bounds = BoundsMethod::greenwood});
  }
  for (const Design& design : with_intervals)
    print_row(design, "default", {.method = Method::turnbull, .resamples = 400});
}
