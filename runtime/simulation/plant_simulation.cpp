#include "runtime/simulation/plant_simulation.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Kind = Indicator::Kind;
using Average = PlantSimulation::Average;

double finished_in_time(double time, const char* what, const char* help) {
  if (std::isfinite(time)) return time;
  throw Error(std::string("a run went on for 20 million events, or for ever, without ") + what, help);
}

double time_of_failure(const RunResult& result) {
  return finished_in_time(result.first_failure, "a failure",
                          "for a failure that is this rare or may never come, ask for `unreliability(run, t)`, or "
                          "count the mean over a time with "
                          "`mean_life(run, horizon = ...)`");
}

double time_of_volume(const RunResult& result) {
  return finished_in_time(result.finished, "making the volume",
                          "ask for the `task_probability` by a deadline, or the `output` by a time");
}

double reached_age(const Indicator& indicator, const RunResult& result) {
  return !indicator.age || result.first_failure > *indicator.age ? 1 : 0;
}

RunGoal over(const Window& window, RunGoal goal = {}) {
  goal.from = window.from;
  goal.until = window.until;
  goal.starts_mixed = window.starts_mixed;
  return goal;
}

Ratio lost_share(const Plant& plant, double length) {
  return {[length](const RunResult& result) { return std::pair(result.lost_time, length); },
          {.ceiling = 1, .unseen_rise = std::min(plant.long_stop(), length)}};
}

/// A rate rises and falls with each cycle, and wide windows would all agree on its mean. So a window stays within one
/// cycle, unless the time is at the very end of one, where the rate jumps.
double reach_within_cycles(const Plant& plant, double t) {
  double reach = infinity;
  for (const double cycle : plant.cycles()) {
    if (t < cycle / 2) continue;
    const double to_end = std::abs(std::remainder(t, cycle));
    reach = std::min({reach, cycle / 8, to_end > 1e-3 * cycle ? to_end / 2 : infinity});
  }
  return reach;
}

/// The ratios behind all the averages, which share their runs.
enum AverageRatio : std::size_t { lost_time, stops_per_uptime, downtime_per_stop, output_per_time };

std::vector<Ratio> average_ratios(const Plant& plant, double length) {
  const double long_stop = std::min(plant.long_stop(), length);
  return {
      lost_share(plant, length),
      {[length](const RunResult& result) { return std::pair(result.stops, length - result.downtime); }},
      {[](const RunResult& result) { return std::pair(result.downtime, result.stops); }, {.unseen_rise = long_stop}},
      {[length](const RunResult& result) { return std::pair(result.output, length); },
       {.unseen_fall = long_stop * plant.nominal_rate()}}};
}

std::pair<AverageRatio, Reported> ratio_for(Average what) {
  switch (what) {
    case Average::availability:
      return {lost_time, Reported::complement};
    case Average::unavailability:
      return {lost_time, Reported::itself};
    case Average::mtbf:
      return {stops_per_uptime, Reported::reciprocal};
    case Average::failure_flow:
      return {stops_per_uptime, Reported::itself};
    case Average::mean_downtime:
      return {downtime_per_stop, Reported::itself};
    case Average::throughput:
      break;
  }
  return {output_per_time, Reported::itself};
}

}  // namespace

SampledValue PlantSimulation::sample(const RunGoal& goal, const Ratio& ratio, Reported reported) const {
  return or_no_answer(PlantSampler(plant_, goal, effort_, {ratio}, false).settle(0, reported));
}

SampledValue PlantSimulation::life(const Indicator& indicator) const {
  if (indicator.is_probability()) return chance_of_failure(indicator);
  if (indicator.is_quantile()) return sampled_quantile(survivor_counter(), indicator, effort_);
  if (indicator.kind == Kind::mean_life || indicator.kind == Kind::sd_life) return moment_of_life(indicator);
  const double reach = std::min(period_.step.value_or(infinity), reach_within_cycles(*plant_, indicator.at));
  return sampled_rate(survivor_counter(), indicator, effort_, reach);
}

SampledValue PlantSimulation::chance_of_failure(const Indicator& indicator) const {
  const RunGoal goal{0, indicator.age.value_or(0) + indicator.at, true};
  const bool survives = indicator.kind == Kind::reliability;
  if (goal.until == 0 && !plant_->may_start_down()) return survives ? complement({}) : SampledValue{};
  if (!indicator.age) {
    const Ratio failed{[](const RunResult& result) { return std::pair(result.failed, 1.0); }, {.ceiling = 1}};
    PlantSampler sampler(plant_, goal, effort_, {failed}, true);
    if (sampler.is_importance_sampled())
      return or_no_answer(sampler.settle(0, survives ? Reported::complement : Reported::itself));
  }
  const auto terms = [&](const RunResult& result) {
    return std::pair(survives ? 1 - result.failed : result.failed, reached_age(indicator, result));
  };
  return or_no_answer(sample_share(plant_, goal, effort_, {terms}));
}

// A mean over the whole life follows each run to its failure, past the horizon if need be.
SampledValue PlantSimulation::moment_of_life(const Indicator& indicator) const {
  const double age = indicator.age.value_or(0);
  const RunGoal goal{0, indicator.horizon ? age + *indicator.horizon : time_of_events(*plant_, Plant::longest_open_run),
                     true};
  const auto life_of = [&](const RunResult& result) {
    if (indicator.horizon) return std::min(result.first_failure, goal.until) - age;
    return time_of_failure(result) - age;
  };
  life_of(plant_->runner(effort_.seed)->run(0, goal));
  const auto life_left = [&](const RunResult& result) {
    const double counts = reached_age(indicator, result);
    return std::pair(counts * life_of(result), counts);
  };
  const double hidden = indicator.horizon ? 0 : plant_->hidden_life_ratio();
  SampledValue mean = sample(goal, {life_left,
                                    {.ceiling = indicator.horizon.value_or(infinity),
                                     .unseen_fall = indicator.horizon.value_or(0),
                                     .unseen_multiple = hidden,
                                     .may_have_long_tail = !indicator.horizon}});
  mean.may_lack_variance = !indicator.horizon && plant_->has_life_without_variance();
  if (indicator.kind == Kind::mean_life) return mean;
  const auto squared_distance = [&](const RunResult& result) {
    return std::pair(square(life_of(result) - mean.value), 1.0);
  };
  SampledValue variance =
      sample(goal, {squared_distance, {.unseen_rise = square(hidden * mean.value), .may_have_long_tail = true}});
  variance.may_lack_variance = mean.may_lack_variance;
  return square_root(variance);
}

SurvivorCounter PlantSimulation::survivor_counter() const {
  const auto sampler = [plant = plant_](const std::vector<double>& ages, const Effort& effort) {
    const RunGoal goal{0, ages.back(), true};
    const auto add = [ages](const RunResult& result, std::span<double> sums) {
      const auto outlived = std::lower_bound(ages.begin(), ages.end(), result.first_failure) - ages.begin();
      if (outlived > 0) sums[static_cast<std::size_t>(outlived) - 1] += 1;
    };
    const auto batch = [runs = plain_runs(plant, goal, effort.seed, add), size = ages.size()](
                           std::size_t first, std::size_t count, std::span<double> sums) {
      runs(first, count, sums);
      for (std::size_t age = size - 1; age > 0; --age) sums[age - 1] += sums[age];
      std::fill(sums.begin() + static_cast<std::ptrdiff_t>(size), sums.end(), static_cast<double>(count));
    };
    return Sampler(effort, cost_of_run(*plant, goal, effort), 2 * ages.size(), batch);
  };
  const bool has_horizon = period_.horizon > 0;
  const double brief = std::min(time_of_events(*plant_, 1e3), has_horizon ? period_.horizon : infinity);
  const std::unique_ptr<Runner> scout = plant_->runner(derived_seed(effort_.seed, 0));
  double reach = 0;
  for (std::uint64_t run = 0; run < 64; ++run) {
    const double life = std::min(scout->run(run, {0, brief, true}).first_failure, brief);
    if (std::isfinite(life)) reach = std::max(reach, life);
  }
  if (reach == 0) reach = std::isfinite(brief) ? brief : 1;
  // What is never repaired costs the same for any length of run, and may also never fail.
  const double affordable = std::min(time_of_events(*plant_, event_cap / Sampler::fewest_runs), 1e12 * reach);
  return {sampler, 1000, reach, has_horizon ? period_.horizon : affordable, has_horizon};
}

SampledValue PlantSimulation::over_time(WindowSample sample_window, bool is_share) const {
  return average_over_time({std::move(sample_window), [&](double duration) { return plant_->events(duration); },
                            [&] { return plant_->settling_time(); }, is_share},
                           period_, effort_);
}

SampledValue PlantSimulation::average(Average what) {
  const std::pair<AverageRatio, Reported> asked = ratio_for(what);
  const auto sample_window = [&](const Window& window, std::optional<double> precision) {
    const auto kept = averages_.try_emplace({window, precision.has_value()}, plant_, over(window),
                                            precision ? checking_effort(effort_) : effort_,
                                            average_ratios(*plant_, window.until - window.from), true);
    return kept.first->second.settle(asked.first, asked.second, precision);
  };
  return over_time(sample_window, asked.first == lost_time);
}

SampledValue PlantSimulation::share_over_time(const RunGoal& goal, const std::function<Ratio(double)>& ratio,
                                              Reported reported) const {
  const auto sample_window = [&](Window window, std::optional<double> precision) {
    // A spell must end within the run to be judged, and a window of the program's choosing can make room for it.
    if (window.starts_mixed) window.until += goal.spell;
    PlantSampler sampler(plant_, over(window, goal), precision ? checking_effort(effort_) : effort_,
                         {ratio(window.until - goal.spell - window.from)}, false);
    return sampler.settle(0, reported, precision);
  };
  return over_time(sample_window, true);
}

SampledValue PlantSimulation::restored_within(double t) const {
  const auto short_stops = [](double /*length*/) {
    return Ratio{[](const RunResult& result) { return std::pair(result.short_stops, result.judged_stops); },
                 {.ceiling = 1}};
  };
  return share_over_time({.spell = t}, short_stops, Reported::itself);
}

SampledValue PlantSimulation::stays_up(double t) const {
  const auto unsteady_time = [&](double length) {
    const auto terms = [length](const RunResult& result) {
      const double unsteady = length - result.steady_time;
      return std::pair(unsteady > 1e-12 * length ? unsteady : 0, length);
    };
    return Ratio{terms, {.ceiling = 1, .unseen_rise = std::min(t + plant_->long_stop(), length)}};
  };
  return share_over_time({.spell = t}, unsteady_time, Reported::complement);
}

SampledValue PlantSimulation::output_retention(double least_channels) const {
  return share_over_time(
      {.least_channels = least_channels}, [&](double length) { return lost_share(*plant_, length); },
      Reported::complement);
}

SampledValue PlantSimulation::state_at(double t, bool up) const {
  if (t == 0 && !plant_->may_start_down()) return up ? complement({}) : SampledValue{};
  const Ratio down{[](const RunResult& result) { return std::pair(result.down_at_end, 1.0); }, {.ceiling = 1}};
  if (plant_->can_be_partly_down()) return sample({0, t}, down, up ? Reported::complement : Reported::itself);
  const auto terms = [up](const RunResult& result) {
    return std::pair(up ? 1 - result.down_at_end : result.down_at_end, 1.0);
  };
  return or_no_answer(sample_share(plant_, {0, t}, effort_, {terms}));
}

SampledValue PlantSimulation::task_probability(double volume, double deadline) const {
  const auto terms = [](const RunResult& result) { return std::pair(std::isfinite(result.finished) ? 1.0 : 0.0, 1.0); };
  return or_no_answer(sample_share(plant_, {0, deadline, false, volume}, effort_, {terms}));
}

SampledValue PlantSimulation::task_time(double volume) const {
  const RunGoal goal{0, time_of_events(*plant_, Plant::longest_open_run), false, volume};
  const auto time_of = [](const RunResult& result) { return std::pair(time_of_volume(result), 1.0); };
  // An order that the stock covers takes no time in any run.
  if (time_of(plant_->runner(effort_.seed)->run(0, goal)).first == 0) return {};
  SampledValue mean = sample(goal, {time_of, {.unseen_rise = plant_->long_stop()}});
  mean.may_lack_variance = plant_->has_stop_without_variance();
  return mean;
}

SampledValue PlantSimulation::mean_output(double t) const {
  if (t == 0) return {};
  return sample({0, t}, {[](const RunResult& result) { return std::pair(result.output, 1.0); },
                         {.unseen_fall = std::min(plant_->long_stop(), t) * plant_->nominal_rate()}});
}

SampledValue PlantSimulation::output_spread(double t) const {
  if (t == 0) return {};
  const double mean = mean_output(t).value;
  const double unseen_loss = std::min(plant_->long_stop(), t) * plant_->nominal_rate();
  return square_root(
      sample({0, t}, {[mean](const RunResult& result) { return std::pair(square(result.output - mean), 1.0); },
                      {.unseen_rise = square(unseen_loss)}}));
}

}  // namespace rel
