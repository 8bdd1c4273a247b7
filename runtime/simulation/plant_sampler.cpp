#include "runtime/simulation/plant_sampler.hpp"

#include <algorithm>

#include "runtime/core/limits.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/simulation/long_run.hpp"

namespace rel {
namespace {

/// A trial ends at this many events, or once it has seen enough stops to go by.
constexpr double trial_events = 1e6;
constexpr double enough_stops = 40;

bool can_end_early(const RunGoal& goal) { return goal.stops_at_failure || std::isfinite(goal.volume); }

/// The means of one plain run, as a short trial shows them.
struct PlainTrial {
  double cost = 0;
  double stops = 0;
  double downtime = 0;
  double stops_seen = 0;
};

PlainTrial try_plain_sampling(const Plant& plant, const RunGoal& goal, const Effort& effort) {
  PlainTrial trial{plant.events(goal.until)};
  RunGoal brief = goal;
  if (can_end_early(goal)) {
    brief.until = std::min(goal.until, time_of_events(plant, Plant::longest_open_run));
  } else if (trial.cost > trial_events) {
    brief.from = 0;
    brief.until = goal.until * trial_events / trial.cost;
  }
  const std::unique_ptr<Runner> runner = plant.runner(derived_seed(effort.seed, 0));
  const double most_events = effort.probe ? std::min(trial_events, effort.probe->events / 8 + 1) : trial_events;
  double events = 0;
  std::uint64_t count = 0;
  for (; count < 16'384 && events < most_events && trial.stops_seen < enough_stops; ++count) {
    const RunResult result = runner->run(count, brief);
    events += plant.events(0) + result.events;
    trial.stops_seen += result.stops + (std::isfinite(result.finished) ? 1 : 0);
    trial.downtime += result.downtime;
  }
  const auto runs = static_cast<double>(count);
  if (can_end_early(goal) && (trial.stops_seen > 0 || brief.until == goal.until)) trial.cost = events / runs;
  const double whole_runs = can_end_early(goal) ? runs : runs * (brief.until - brief.from) / (goal.until - goal.from);
  trial.stops = trial.stops_seen / whole_runs;
  trial.downtime /= whole_runs;
  return trial;
}

/// A run that cannot end early costs what was estimated, and one that is too long must be refused before it is tried.
void require_affordable(const Plant& plant, const RunGoal& goal, const Effort& effort) {
  if (can_end_early(goal) || effort.probe) return;
  check_limit(Limit::events, plant.events(goal.until) * static_cast<double>(effort.runs.value_or(Sampler::fewest_runs)),
              "this simulation would take too long", "use fewer `runs` or a shorter `horizon`");
}

std::optional<SampledValue> as_reported(std::optional<SampledValue> found, Reported reported) {
  if (!found || reported == Reported::itself) return found;
  if (reported == Reported::complement) return complement(*found);
  if (found->value == 0) return std::nullopt;
  found->value = 1 / found->value;
  found->bounds.lower = 1 / std::exchange(found->bounds.upper, 1 / found->bounds.lower);
  return found;
}

std::span<const double> sums_of(std::span<const double> sums, std::size_t ratio) {
  return sums.subspan(ratio * RatioSums::width, RatioSums::width);
}

}  // namespace

double time_of_events(const Plant& plant, double events) {
  return time_of_events([&](double duration) { return plant.events(duration); }, events);
}

double cost_of_run(const Plant& plant, const RunGoal& goal, const Effort& effort) {
  require_affordable(plant, goal, effort);
  return can_end_early(goal) ? try_plain_sampling(plant, goal, effort).cost : plant.events(goal.until);
}

RunBatch plain_runs(std::shared_ptr<const Plant> plant, const RunGoal& goal, std::uint64_t seed,
                    std::function<void(const RunResult&, std::span<double>)> add) {
  return [plant = std::move(plant), goal, seed, add = std::move(add)](std::size_t first, std::size_t count,
                                                                      std::span<double> sums) {
    const std::unique_ptr<Runner> runner = plant->runner(seed);
    for (std::size_t run = first; run < first + count; ++run) add(runner->run(run, goal), sums);
  };
}

std::optional<SampledValue> sample_share(const std::shared_ptr<const Plant>& plant, const RunGoal& goal,
                                         const Effort& effort, const Ratio& ratio) {
  const auto add = [&](const RunResult& result, std::span<double> sums) {
    const auto [hit, counts] = ratio.terms(result);
    sums[0] += hit * counts;
    sums[1] += counts;
  };
  Sampler sampler(effort, cost_of_run(*plant, goal, effort), 2, plain_runs(plant, goal, effort.seed, add));
  return sampler.settle([&](std::span<const double> sums, double /*runs*/) {
    return read_share(sums[0], sums[1], effort.confidence.each_side());
  });
}

PlantSampler::PlantSampler(std::shared_ptr<const Plant> plant, const RunGoal& goal, const Effort& effort,
                           std::vector<Ratio> ratios, bool may_be_rare)
    : plant_(std::move(plant)), goal_(goal), effort_(effort), ratios_(std::move(ratios)) {
  require_affordable(*plant_, goal, effort);
  const std::size_t width = ratios_.size() * RatioSums::width;
  std::optional<RareTrial> rare;
  if (may_be_rare) rare = effort.probe ? resume_importance_sampling() : try_importance_sampling();
  is_rare_ = rare.has_value();
  if (rare) weight_unit_ = rare->weight_unit;
  const auto add = [all = ratios_, unit = weight_unit_](const RunResult& result, std::span<double> sums) {
    for (std::size_t index = 0; index < all.size(); ++index) {
      const auto [top, bottom] = all[index].terms(result);
      RatioSums::add(sums.subspan(index * RatioSums::width), top / unit, bottom);
    }
  };
  if (!rare) {
    sampler_.emplace(effort, cost_of_run(*plant_, goal, effort), width, plain_runs(plant_, goal, effort.seed, add));
    return;
  }
  // An ensemble costs as much as many paths, so it stands for several of the runs that a study asks for.
  constexpr std::size_t fewest_ensembles = 1000;
  constexpr std::size_t runs_in_ensemble = 16;
  Effort ensembles = effort;
  if (effort.runs) ensembles.runs = std::max(std::min(*effort.runs, fewest_ensembles), *effort.runs / runs_in_ensemble);
  const auto batch = [of = plant_, goal, seed = effort.seed, add](std::size_t first, std::size_t count,
                                                                  std::span<double> sums) {
    const std::unique_ptr<Runner> runner = of->rare_runner(goal, seed);
    for (std::size_t run = first; run < first + count; ++run) {
      const RunResult result = runner->run(run, goal);
      add(result, sums);
      sums.back() += result.left_to_chance;
    }
  };
  sampler_.emplace(ensembles, rare->cost, width + 1, batch);
}

// Plain sampling needs (z / precision)^2 stops, or twice that if their lengths vary. It also needs so much downtime in
// all that one unseen long stop would not matter; and if the stops seen are far shorter, long ones may prove to be half
// of the downtime, and must then be counted to that precision too. Importance sampling is chosen where that is out of
// reach of the runs that were asked for, or where a trial shows it to be cheaper.
std::optional<PlantSampler::RareTrial> PlantSampler::try_importance_sampling() const {
  constexpr double quick = 2e7;
  const std::unique_ptr<Runner> runner = plant_->rare_runner(goal_, derived_seed(effort_.seed, 0));
  if (!runner) return std::nullopt;
  const PlainTrial plain = try_plain_sampling(*plant_, goal_, effort_);
  if (goal_.stops_at_failure && plain.stops > 0.1) return std::nullopt;
  const double long_stop = goal_.stops_at_failure ? 0 : std::min(plant_->long_stop(), goal_.until - goal_.from);
  const double runs_for_long_stop = long_stop > 0 ? long_stop / plain.downtime : 0;
  const double z_squared = square(normal_quantile(effort_.confidence.each_side()) / effort_.precision);
  const double runs_for_stops = (goal_.stops_at_failure ? 1 : 2) * z_squared / plain.stops;
  const bool may_hide_long_stops = long_stop * plain.stops > 20 * plain.downtime;
  const double plain_work =
      plain.cost *
      std::max(runs_for_stops, runs_for_long_stop * (may_hide_long_stops ? z_squared / 4 : 1 / effort_.precision));
  if (effort_.runs) {
    const auto runs = static_cast<double>(*effort_.runs);
    if (plain.stops_seen >= enough_stops / 4 && runs * plain.stops >= enough_stops && runs > 4 * runs_for_long_stop)
      return std::nullopt;
  } else if (plain_work < quick) {
    return std::nullopt;
  }

  std::vector<double> stops;
  double events = 0;
  while (stops.size() < 48 && events < trial_events) {
    const RunResult result = runner->run(stops.size(), goal_);
    events += plant_->events(0) + result.events;
    stops.push_back(result.stops);
  }
  const auto runs = static_cast<double>(stops.size());
  const double largest = *std::max_element(stops.begin(), stops.end());
  const RareTrial trial{events / runs, largest > 0 && goal_.stops_at_failure ? largest : 1};
  const bool is_plain_sound = plain.stops_seen >= enough_stops / 4 && plain.cost * runs_for_long_stop < quick;
  if (effort_.runs || !is_plain_sound) return trial;
  double sum = 0;
  double squares = 0;
  for (const double one : stops) {
    sum += one;
    squares += one * one;
  }
  const double relative_variance = runs < 8 || sum == 0 ? infinity : runs * squares / (sum * sum) - 1;
  // Its bounds are wider, and a short trial tends to flatter it.
  constexpr double handicap = 3;
  if (handicap * trial.cost * relative_variance * z_squared > plain_work) return std::nullopt;
  return trial;
}

std::optional<PlantSampler::RareTrial> PlantSampler::resume_importance_sampling() const {
  constexpr std::uint64_t runs = 4;
  const std::unique_ptr<Runner> runner =
      effort_.probe->is_importance_sampled ? plant_->rare_runner(goal_, derived_seed(effort_.seed, 0)) : nullptr;
  if (!runner) return std::nullopt;
  double events = 0;
  double largest = 0;
  for (std::uint64_t run = 0; run < runs; ++run) {
    const RunResult result = runner->run(run, goal_);
    events += plant_->events(0) + result.events;
    largest = std::max(largest, result.stops);
  }
  return RareTrial{events / runs, largest > 0 && goal_.stops_at_failure ? largest : 1};
}

// Weights are skewed, and sampling that stops on its precision tends to stop before a large one. So each bound is taken
// at half the chance of missing that was asked for.
std::optional<SampledValue> PlantSampler::read_rare(std::span<const double> all, double runs, std::size_t ratio) const {
  const std::span<const double> sums = sums_of(all, ratio);
  const RatioLimits& limits = ratios_[ratio].limits;
  const double unseen_stop = all.back() / runs * (limits.unseen_rise > 0 ? limits.unseen_rise : 1);
  const double level = (1 + effort_.confidence.each_side()) / 2;
  std::optional<SampledValue> found =
      RatioSums::read(sums, runs, level, {limits.ceiling / weight_unit_, unseen_stop / weight_unit_});
  if (!found) return found;
  found = scaled(*found, weight_unit_);
  found->is_importance_sampled = true;
  const bool may_miss_most = unseen_stop / weight_unit_ > RatioSums::total(sums) / 3;
  found->is_unconfirmed = may_miss_most || !RatioSums::is_well_spread(sums, runs);
  return found;
}

std::optional<SampledValue> PlantSampler::settle(std::size_t ratio, Reported reported,
                                                 std::optional<double> precision) {
  const auto read = [&](std::span<const double> all, double runs) {
    if (is_rare_) return as_reported(read_rare(all, runs, ratio), reported);
    return as_reported(
        RatioSums::read(sums_of(all, ratio), runs, effort_.confidence.each_side(), ratios_[ratio].limits), reported);
  };
  std::optional<SampledValue> found = sampler_->settle(read, precision);
  if (!found || !found->is_unconfirmed || effort_.probe) return found;
  return with_plain_bound(*found, ratio, reported);
}

// Importance sampling errs by missing ways to fail. Plain sampling bounds what it may have missed.
SampledValue PlantSampler::with_plain_bound(SampledValue found, std::size_t ratio, Reported reported) const {
  Effort effort = effort_;
  effort.most_events /= 10;
  effort.precision = reported == Reported::complement ? 0 : effort.precision;
  const Ratio& asked = ratios_[ratio];
  const std::optional<SampledValue> plain =
      goal_.stops_at_failure ? as_reported(sample_share(plant_, goal_, effort, asked), reported)
                             : PlantSampler(plant_, goal_, effort, {asked}, false).settle(0, reported);
  found.bounds.lower = plain ? std::min(found.bounds.lower, plain->bounds.lower) : 0;
  found.bounds.upper = plain ? std::max(found.bounds.upper, plain->bounds.upper) : infinity;
  return found;
}

}  // namespace rel
