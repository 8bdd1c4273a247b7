#pragma once

#include "runtime/simulation/plant.hpp"
#include "runtime/simulation/ratio_sums.hpp"

namespace rel {

/// A ratio of two means over a plant's runs.
struct Ratio {
  /// A run's contribution to the top and to the bottom.
  std::function<std::pair<double, double>(const RunResult&)> terms;
  RatioLimits limits;
};

/// What is reported of a ratio. The precision applies to that.
enum class Reported { itself, complement, reciprocal };

/// How long a run may last if it is to take about so many events.
double time_of_events(const Plant& plant, double events);

/// The events in one plain run, from a trial where the run can end early.
double cost_of_run(const Plant& plant, const RunGoal& goal, const Effort& effort);

/// Hands the result of each plain run to `add`.
RunBatch plain_runs(std::shared_ptr<const Plant> plant, const RunGoal& goal, std::uint64_t seed,
                    std::function<void(const RunResult&, std::span<double>)> add);

/// The chance of a hit among the runs that count, with Clopper and Pearson's bounds. `terms` gives each as 1 or 0.
std::optional<SampledValue> sample_share(const std::shared_ptr<const Plant>& plant, const RunGoal& goal,
                                         const Effort& effort, const Ratio& ratio);

/// Samples several ratios on the same runs.
class PlantSampler {
public:
  /// With `may_be_rare`, it chooses between plain and importance sampling by a trial of each, on streams of their own.
  /// The ratios must then rest on a run's `failed`, `stops` and `downtime` alone.
  PlantSampler(std::shared_ptr<const Plant> plant, const RunGoal& goal, const Effort& effort, std::vector<Ratio> ratios,
               bool may_be_rare);

  bool is_importance_sampled() const { return is_rare_; }
  std::optional<SampledValue> settle(std::size_t ratio, Reported reported, std::optional<double> precision = {});

private:
  /// The runs of importance sampling are ensembles of paths, and their weights can be tiny. They are counted in units
  /// of `weight_unit`, so that their cubes do not underflow.
  struct RareTrial {
    double cost = 0;
    double weight_unit = 1;
  };
  std::optional<RareTrial> try_importance_sampling() const;
  /// For a probe, which takes over the choice.
  std::optional<RareTrial> resume_importance_sampling() const;
  std::optional<SampledValue> read_rare(std::span<const double> all, double runs, std::size_t ratio) const;
  SampledValue with_plain_bound(SampledValue found, std::size_t ratio, Reported reported) const;

  std::shared_ptr<const Plant> plant_;
  RunGoal goal_;
  Effort effort_;
  std::vector<Ratio> ratios_;
  bool is_rare_ = false;
  double weight_unit_ = 1;
  std::optional<Sampler> sampler_;
};

}  // namespace rel
