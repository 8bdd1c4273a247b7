#include "runtime/simulation/plant_simulation.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/numerics/statistics.hpp"
#include "runtime/simulation/event_tools.hpp"
#include "runtime/simulation/survival_grid.hpp"

namespace rel {
namespace {

using Kind = Indicator::Kind;

/// A run that waits for a failure or a volume is given up after about this many events.
constexpr double longest_open_run = 2e7;

/// How long such a run may last.
double open_duration(const Plant& plant) {
  const double per_time = (plant.events(1e30) - plant.events(0)) / 1e30;
  return per_time > 0 ? longest_open_run / per_time : infinity;
}

double finished_in_time(double time, const char* what) {
  if (std::isfinite(time)) return time;
  throw Error(std::string("a run went on for 20 million events, or for ever, without ") + what,
              "for a failure this rare, ask for `unreliability(run, t)`, or count the mean over a `horizon`");
}

/// Runs that never stopped are all alike, which shows only that stops are rare. A share of runs that stop may be
/// unseen, and each is allowed to move the result by as much again.
Measured allow_for_unseen_stops(Measured found, double runs, double level, double ceiling) {
  const double unseen = binomial_bounds(0, runs, level).upper;
  found.lower = std::min(found.lower, found.value * (1 - unseen));
  found.upper = std::max(found.upper, std::min(ceiling, found.value * (1 + unseen)));
  return found;
}

}  // namespace

void count_event(RunResult& result, std::uint32_t& ticks) {
  result.events += 1;
  if (++ticks % 65536 != 0) return;
  check_interrupt();
  check_limit(Limit::events, 20 * result.events, "one run has too many events, at 20 each",
              "look for a life and a repair that both take no time");
}

void count_spell(RunResult& result, const RunGoal& goal, double start, double end, bool was_up) {
  if (was_up) {
    result.steady_time += overlap(start, end - goal.spell, goal.from, goal.until);
  } else if (start >= goal.from && start + goal.spell < goal.until) {
    result.judged_stops += 1;
    result.short_stops += end - start <= goal.spell * (1 + 1e-9) ? 1 : 0;
  }
}

PlantSimulation::Pilot PlantSimulation::pilot(const RunGoal& goal, bool may_be_rare) const {
  constexpr double enough_failures = 40;
  constexpr double budget = 2e6;
  const bool is_open = goal.stops_at_failure || std::isfinite(goal.volume);
  Pilot trial{plant_->events(goal.until)};
  // A run that cannot end early costs what was estimated, and one that is too long must be refused before it is tried.
  if (!is_open)
    check_limit(Limit::events, trial.cost * static_cast<double>(effort_.runs.value_or(32)),
                "this simulation would take too long", "use fewer `runs` or a shorter `horizon`");
  const std::unique_ptr<Runner> rare = may_be_rare ? plant_->rare_runner(derived_seed(effort_.seed, 0)) : nullptr;
  if (!is_open && !rare) return trial;

  RunGoal brief = goal;
  brief.until = std::min(goal.until, is_open ? open_duration(*plant_) : goal.until * budget / trial.cost);
  brief.from = 0;
  const std::unique_ptr<Runner> plain = plant_->runner(derived_seed(effort_.seed, 0));
  double events = 0;
  double failures = 0;
  std::uint64_t runs = 0;
  for (; runs < 4096 && events < budget && failures < enough_failures; ++runs) {
    const RunResult result = plain->run(runs, brief);
    events += plant_->events(0) + result.events;
    failures += result.stops + (std::isfinite(result.finished) ? 1 : 0);
  }
  if (is_open && (failures > 0 || brief.until == goal.until)) trial.cost = events / static_cast<double>(runs);
  // With a fixed number of runs that is too small to see many failures, they count as rare too.
  const double expected = failures / events * trial.cost * static_cast<double>(effort_.runs.value_or(1'000'000));
  const bool are_few = failures < enough_failures || expected < enough_failures;
  trial.is_rare = rare && are_few && failures < 0.1 * static_cast<double>(runs) + (is_open ? 0 : enough_failures);
  return trial.is_rare ? rare_pilot(*rare, goal) : trial;
}

// A poor forecast can ask for a flood of branches, so their share is raised only while a run stays affordable.
PlantSimulation::Pilot PlantSimulation::rare_pilot(Runner& rare, const RunGoal& goal) const {
  constexpr double budget = 2e4;
  RunGoal brief = goal;
  brief.from = 0;
  brief.until = std::min(goal.until, goal.until * budget / 10 / plant_->events(goal.until));
  const double affordable = 20 * (plant_->events(brief.until) - plant_->events(0)) + 200;
  Pilot trial{0, true};
  for (int power = -16; power <= 0; ++power) {
    brief.branching = std::pow(4, power);
    double events = 0;
    std::uint64_t runs = 0;
    for (; runs < 48 && events < budget; ++runs) events += rare.run(runs, brief).events;
    events /= static_cast<double>(runs);
    // Each of these events looks at every item.
    trial = {events * (goal.until / brief.until) * 2 * plant_->events(0), true, brief.branching};
    if (events > affordable) break;
  }
  return trial;
}

RunBatch PlantSimulation::batch(RunGoal goal, const Pilot& trial,
                                std::function<void(const RunResult&, std::span<double>)> add) const {
  goal.branching = trial.branching;
  return [plant = plant_, seed = effort_.seed, goal, is_rare = trial.is_rare, add = std::move(add)](
             std::size_t first, std::size_t count, std::span<double> sums) {
    const std::unique_ptr<Runner> runner = is_rare ? plant->rare_runner(seed) : plant->runner(seed);
    for (std::size_t run = first; run < first + count; ++run) add(runner->run(run, goal), sums);
  };
}

Measured PlantSimulation::ratio(const RunGoal& goal, const Pilot& trial, const Terms& terms, double ceiling,
                                bool complemented) const {
  const auto add = [&](const RunResult& result, std::span<double> sums) {
    const auto [top, bottom] = terms(result);
    RatioSums::add(sums, top, bottom);
    sums.back() += result.stops + result.lost_time + result.failed;
  };
  const auto read = [&](std::span<const double> sums, double runs) {
    const double level = effort_.confidence.each_side();
    std::optional<Measured> found = RatioSums::read(sums, runs, level, ceiling);
    if (found && sums.back() == 0) found = allow_for_unseen_stops(*found, runs, level, ceiling);
    return found && complemented ? complement(*found) : found;
  };
  Measured found =
      or_no_answer(Sampler(effort_, trial.cost, RatioSums::width + 1, batch(goal, trial, add)).settle(read));
  found.is_importance_sampled = trial.is_rare;
  return found;
}

Measured PlantSimulation::share(const RunGoal& goal, const Pilot& trial, const Terms& terms) const {
  const auto add = [&](const RunResult& result, std::span<double> sums) {
    const auto [hit, tried] = terms(result);
    sums[0] += hit * tried;
    sums[1] += tried;
  };
  return or_no_answer(
      Sampler(effort_, trial.cost, 2, batch(goal, {}, add)).settle([&](std::span<const double> sums, double /*runs*/) {
        return read_share(sums[0], sums[1], effort_.confidence.each_side());
      }));
}

Measured PlantSimulation::from_grid(const Indicator& indicator) {
  constexpr std::size_t fine_cells = 4000;
  if (!grid_counts_) {
    const RunGoal goal{0, period_.horizon, true};
    // A generous horizon must not leave all the failures in a few cells.
    double reach = 0;
    const std::unique_ptr<Runner> scout = plant_->runner(derived_seed(effort_.seed, 0));
    const bool scouts = !period_.step && plant_->events(period_.horizon) < event_cap;
    for (std::uint64_t run = 0; scouts && run < 256 && reach < period_.horizon; ++run)
      reach = std::max(reach, 8 * scout->run(run, goal).first_failure);
    if (reach == 0 || reach > period_.horizon) reach = period_.horizon;
    grid_ = age_grid(reach, period_.step.value_or(reach / fine_cells));
    while (grid_.back() < period_.horizon) grid_.push_back(std::min(1.02 * grid_.back(), period_.horizon));
    const auto add = [ages = grid_](const RunResult& result, std::span<double> sums) {
      sums[static_cast<std::size_t>(std::lower_bound(ages.begin(), ages.end(), result.first_failure) - ages.begin())] +=
          1;
    };
    grid_counts_.emplace(effort_, pilot(goal, false).cost, grid_.size() + 1, batch(goal, {}, add));
  }
  return or_no_answer(grid_counts_->settle([&](std::span<const double> failures, double runs) {
    std::vector<double> alive(grid_.size());
    for (std::size_t age = 0; age < alive.size(); ++age) alive[age] = (age > 0 ? alive[age - 1] : runs) - failures[age];
    const std::vector<double> all(grid_.size(), runs);
    return SurvivalGrid{grid_, alive, all, period_.step ? 1 : fine_cells / 200}.read(indicator,
                                                                                     effort_.confidence.each_side());
  }));
}

Measured PlantSimulation::life(const Indicator& indicator) {
  const double age = indicator.age.value_or(0);
  const auto reached_age = [&](const RunResult& result) {
    return !indicator.age || result.first_failure > age ? 1.0 : 0.0;
  };
  if (indicator.is_probability()) {
    const RunGoal goal{0, age + indicator.at, true};
    const bool survives = indicator.kind == Kind::reliability;
    const Pilot trial = pilot(goal, !indicator.age && indicator.at > 0);
    if (trial.is_rare)
      return ratio(goal, trial, [](const RunResult& result) { return std::pair(result.failed, 1.0); }, 1, survives);
    return share(goal, trial, [&](const RunResult& result) {
      return std::pair(survives ? 1 - result.failed : result.failed, reached_age(result));
    });
  }
  if (indicator.kind != Kind::mean_life && indicator.kind != Kind::sd_life) return from_grid(indicator);

  // A mean over the whole life follows each run to its failure, past the horizon if need be.
  const RunGoal goal{0, indicator.horizon ? age + *indicator.horizon : open_duration(*plant_), true};
  const auto life_of = [&](const RunResult& result) {
    return (indicator.horizon ? std::min(result.first_failure, goal.until)
                              : finished_in_time(result.first_failure, "a failure")) -
           age;
  };
  life_of(plant_->runner(effort_.seed)->run(0, goal));
  const Pilot trial = pilot(goal, false);
  const Measured mean = ratio(
      goal, trial,
      [&](const RunResult& result) { return std::pair(reached_age(result) * life_of(result), reached_age(result)); },
      indicator.horizon.value_or(infinity));
  if (indicator.kind == Kind::mean_life) return mean;
  return square_root(ratio(
      goal, trial, [&](const RunResult& result) { return std::pair(square(life_of(result) - mean.value), 1.0); },
      infinity));
}

Measured PlantSimulation::average(Average what) {
  enum Ratio : std::size_t { lost, flow, downtime, output, ratios };
  if (!averages_) {
    const RunGoal goal{period_.warmup, period_.horizon};
    const Pilot trial = pilot(goal, true);
    const auto add = [length = period_.horizon - period_.warmup](const RunResult& result, std::span<double> sums) {
      const auto part = [&](Ratio which) { return sums.subspan(which * RatioSums::width); };
      RatioSums::add(part(lost), std::max(0.0, result.lost_time), length);
      RatioSums::add(part(flow), result.stops, length - result.downtime);
      RatioSums::add(part(downtime), result.downtime, result.stops);
      RatioSums::add(part(output), result.output, length);
    };
    averages_.emplace(effort_, trial.cost, ratios * RatioSums::width, batch(goal, trial, add));
    averages_are_rare_ = trial.is_rare;
  }
  const bool is_share = what == Average::availability || what == Average::unavailability;
  const Ratio which = is_share                         ? lost
                      : what == Average::throughput    ? output
                      : what == Average::mean_downtime ? downtime
                                                       : flow;
  Measured found =
      or_no_answer(averages_->settle([&](std::span<const double> sums, double runs) -> std::optional<Measured> {
        const std::optional<Measured> read = RatioSums::read(sums.subspan(which * RatioSums::width), runs,
                                                             effort_.confidence.each_side(), is_share ? 1 : infinity);
        if (!read || (what == Average::mtbf && read->value == 0)) return std::nullopt;
        if (what == Average::throughput && sums[lost * RatioSums::width] == 0)
          return allow_for_unseen_stops(*read, runs, effort_.confidence.each_side(), read->value);
        return what == Average::mtbf           ? Measured{1 / read->value, 1 / read->upper, 1 / read->lower}
               : what == Average::availability ? complement(*read)
                                               : *read;
      }));
  found.is_importance_sampled = averages_are_rare_;
  return found;
}

Measured PlantSimulation::state_at(double t, bool up) const {
  const RunGoal goal{0, t};
  return ratio(
      goal, pilot(goal, false), [](const RunResult& result) { return std::pair(result.down_at_end, 1.0); }, 1, up);
}

Measured PlantSimulation::restored_within(double t) const {
  const RunGoal goal{.from = period_.warmup, .until = period_.horizon, .spell = t};
  return ratio(
      goal, pilot(goal, false),
      [](const RunResult& result) { return std::pair(result.short_stops, result.judged_stops); }, 1);
}

Measured PlantSimulation::stays_up(double t) const {
  const RunGoal goal{.from = period_.warmup, .until = period_.horizon, .spell = t};
  const double length = period_.horizon - t - period_.warmup;
  return ratio(
      goal, pilot(goal, false),
      [length](const RunResult& result) { return std::pair(std::max(0.0, length - result.steady_time), length); }, 1,
      true);
}

Measured PlantSimulation::task_probability(double volume, double deadline) const {
  const RunGoal goal{0, deadline, false, volume};
  return share(goal, pilot({0, deadline}, false),
               [](const RunResult& result) { return std::pair(std::isfinite(result.finished) ? 1.0 : 0.0, 1.0); });
}

Measured PlantSimulation::task_time(double volume) const {
  const RunGoal goal{0, open_duration(*plant_), false, volume};
  const auto time_of = [](const RunResult& result) {
    return std::pair(finished_in_time(result.finished, "making the volume"), 1.0);
  };
  time_of(plant_->runner(effort_.seed)->run(0, goal));
  return ratio(goal, pilot(goal, false), time_of, infinity);
}

Measured PlantSimulation::output_retention(double least_channels) const {
  const RunGoal goal{.from = period_.warmup, .until = period_.horizon, .least_channels = least_channels};
  const double length = period_.horizon - period_.warmup;
  return ratio(
      goal, pilot(goal, false),
      [length](const RunResult& result) { return std::pair(std::max(0.0, result.lost_time), length); }, 1, true);
}

Measured PlantSimulation::mean_output(double t) const {
  const RunGoal goal{0, t};
  return ratio(
      goal, pilot(goal, false), [](const RunResult& result) { return std::pair(result.output, 1.0); }, infinity);
}

Measured PlantSimulation::output_spread(double t) const {
  const RunGoal goal{0, t};
  const double mean = mean_output(t).value;
  return square_root(ratio(
      goal, pilot(goal, false),
      [mean](const RunResult& result) { return std::pair(square(result.output - mean), 1.0); }, infinity));
}

}  // namespace rel
