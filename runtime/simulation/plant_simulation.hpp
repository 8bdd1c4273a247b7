#pragma once

#include "runtime/simulation/plant.hpp"
#include "runtime/simulation/sampling.hpp"

namespace rel {

/// The stretch of time that a simulation covers. Averages leave out the warm-up.
struct Period {
  double warmup = 0;
  double horizon = 0;
  std::optional<double> step;
};

/// Answers the indicators of a system, a line or a flow by sampling. Every result runs on the same streams.
class PlantSimulation {
public:
  enum class Average { availability, unavailability, mtbf, failure_flow, mean_downtime, throughput };

  PlantSimulation(std::shared_ptr<const Plant> plant, const Effort& effort, const Period& period)
      : plant_(std::move(plant)), effort_(effort), period_(period) {}

  /// Of the time to the first failure.
  Measured life(const Indicator& indicator);
  Measured average(Average what);
  /// The chance of being up, or down, at `t`.
  Measured state_at(double t, bool up) const;
  Measured restored_within(double t) const;
  /// The share of moments at which it is up and stays so for `t`.
  Measured stays_up(double t) const;
  Measured task_probability(double volume, double deadline) const;
  Measured task_time(double volume) const;
  /// The share of a line's nominal output that is made while at least so many channels work.
  Measured output_retention(double least_channels) const;
  /// The mean and the standard deviation of the volume made by `t`.
  Measured mean_output(double t) const;
  Measured output_spread(double t) const;

private:
  /// A run's contribution to the top and the bottom of a ratio.
  using Terms = std::function<std::pair<double, double>(const RunResult&)>;

  /// What a trial of a few runs, on streams of its own, says of the cost of a run and of how rare failures are.
  struct Pilot {
    double cost = 0;
    bool is_rare = false;
    double branching = 1;
  };
  Pilot pilot(const RunGoal& goal, bool may_be_rare) const;
  Pilot rare_pilot(Runner& rare, const RunGoal& goal) const;
  RunBatch batch(RunGoal goal, const Pilot& trial, std::function<void(const RunResult&, std::span<double>)> add) const;
  Measured ratio(const RunGoal& goal, const Pilot& trial, const Terms& terms, double ceiling,
                 bool complemented = false) const;
  Measured share(const RunGoal& goal, const Pilot& trial, const Terms& terms) const;
  Measured from_grid(const Indicator& indicator);

  std::shared_ptr<const Plant> plant_;
  Effort effort_;
  Period period_;
  std::vector<double> grid_;
  std::optional<Sampler> grid_counts_;
  std::optional<Sampler> averages_;
  bool averages_are_rare_ = false;
};

}  // namespace rel
