#pragma once

#include <map>

#include "runtime/simulation/long_run.hpp"
#include "runtime/simulation/plant_sampler.hpp"
#include "runtime/simulation/sampled_life.hpp"

namespace rel {

/// Answers the indicators of a system, a line or a flow by sampling. Every result runs on the same streams.
class PlantSimulation {
public:
  enum class Average { availability, unavailability, mtbf, failure_flow, mean_downtime, throughput };

  PlantSimulation(std::shared_ptr<const Plant> plant, const Effort& effort, const Period& period)
      : plant_(std::move(plant)), effort_(effort), period_(period) {}

  /// Of the time to the first failure.
  SampledValue life(const Indicator& indicator) const;
  SampledValue average(Average what);
  /// The chance of being up, or down, at `t`.
  SampledValue state_at(double t, bool up) const;
  SampledValue restored_within(double t) const;
  /// The share of moments at which it is up and stays so for `t`.
  SampledValue stays_up(double t) const;
  SampledValue task_probability(double volume, double deadline) const;
  SampledValue task_time(double volume) const;
  /// The share of a line's nominal output that is made while at least so many channels work.
  SampledValue output_retention(double least_channels) const;
  /// The mean and the standard deviation of the volume made by `t`.
  SampledValue mean_output(double t) const;
  SampledValue output_spread(double t) const;

private:
  using WindowSample = decltype(TimeAverage::sample);

  SampledValue chance_of_failure(const Indicator& indicator) const;
  SampledValue moment_of_life(const Indicator& indicator) const;
  SurvivorCounter survivor_counter() const;
  SampledValue sample(const RunGoal& goal, const Ratio& ratio, Reported reported = Reported::itself) const;
  SampledValue over_time(WindowSample sample_window, bool is_share) const;
  /// A share of time or of stops, whose runs follow `goal` over the window. `ratio` is given the length that counts.
  SampledValue share_over_time(const RunGoal& goal, const std::function<Ratio(double)>& ratio, Reported reported) const;

  std::shared_ptr<const Plant> plant_;
  Effort effort_;
  Period period_;
  /// By window, and by whether it is only for a check.
  std::map<std::pair<Window, bool>, PlantSampler> averages_;
};

}  // namespace rel
