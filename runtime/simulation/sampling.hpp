#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/estimation/bounds.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

/// Sampling for precision stops after about this many events, or operations of like cost.
inline constexpr double event_cap = 3e8;

/// The stretch of each run that an average covers.
struct Window {
  double from = 0;
  double until = 0;
  /// The runs start with the ages that the long run has, not with all new.
  bool starts_mixed = false;

  auto operator<=>(const Window&) const = default;
};

/// A question that was sampled once is asked again, of a model with other laws. What the first sampling found out by
/// trials is taken over, so that all the work goes into runs.
struct Probe {
  double runs = 0;
  /// What those runs cost the first time. Dearer runs are made fewer.
  double events = 0;
  std::optional<Window> window;
  bool is_importance_sampled = false;
  /// One of many, whose errors a fit will smooth.
  bool is_rough = false;
};

/// How much to sample: a number of runs, or else until a relative half-width is reached.
struct Effort {
  std::optional<std::size_t> runs;
  double precision = 0.01;
  Confidence confidence;
  std::uint64_t seed = 1;
  double most_events = event_cap;
  /// It takes the place of `runs` and `precision`.
  std::optional<Probe> probe;
};

/// A sampled result with its sampling bounds.
struct SampledValue {
  double value = 0;
  Interval bounds;
  double runs = 0;
  double events = 0;
  /// The cap on work came before the precision.
  bool is_capped = false;
  bool is_importance_sampled = false;
  /// Importance sampling could not vouch for its own bounds, so they are widened to those of plain sampling.
  bool is_unconfirmed = false;
  /// A few very large values carry the result, so it has no upper bound.
  bool has_long_tail = false;
  /// It is a mean of times that may have no variance, and its bounds assume one.
  bool may_lack_variance = false;
  /// A tail beyond what was sampled holds a material part of the result, and the upper bound is raised for it.
  bool has_unseen_tail = false;

  /// For an average over time: where it was taken. If it is not that of the long run: roughly what is, where that is
  /// known, or why there is none.
  std::optional<Window> window;
  bool is_unsettled = false;
  std::optional<double> long_run;
  std::string why_no_long_run;
  /// For a rate at time zero: the stretch over which it is a mean.
  std::optional<double> first_stretch;
  /// For a rate that jumps at about the time asked for. The bounds cover both sides.
  bool is_at_jump = false;
};

/// The effort of a probe that takes a `share` of the work that `found` took, on the same random numbers.
Effort probing_effort(const Effort& effort, const SampledValue& found, double share);

/// Adds the results of the runs `first .. first + count` to `sums`. It is called from several threads.
using RunBatch = std::function<void(std::size_t first, std::size_t count, std::span<double> sums)>;

/// Sums over runs, in stages of growing size. The runs are cut into the same pieces and added in the same order
/// whatever the number of threads or processes, and each stage is kept, so results that share a sampler do not
/// affect each other.
class Sampler {
public:
  /// Sampling for precision starts with at least so many.
  static constexpr std::size_t fewest_runs = 32;

  /// `cost` is the events in one run. Batches start at multiples of `granule`.
  Sampler(const Effort& effort, double cost, std::size_t width, RunBatch batch, std::size_t granule = 1);

  /// `read` gives nothing while the runs so far say nothing of the result. `precision` replaces the effort's.
  std::optional<SampledValue> settle(
      const std::function<std::optional<SampledValue>(std::span<const double> sums, double runs)>& read,
      std::optional<double> precision = {});

private:
  struct Stage {
    std::size_t runs;
    std::vector<double> sums;
  };
  const Stage& stage(std::size_t index);
  void add_runs(std::size_t first, std::size_t end, std::vector<double>& sums, class Progress& progress) const;

  Effort effort_;
  double cost_;
  std::size_t width_;
  RunBatch batch_;
  std::size_t granule_;
  std::deque<Stage> stages_;
};

/// Clopper and Pearson's bounds, or nothing without trials.
std::optional<SampledValue> read_share(double hits, double trials, double level);

/// The result, or the error that says that the runs gave none.
SampledValue or_no_answer(const std::optional<SampledValue>& result);

SampledValue complement(SampledValue chance);
SampledValue scaled(SampledValue found, double factor);
/// Allows for a tail that sampling has not covered, and that would add so much. A part too small to tell within the
/// bounds is passed over.
SampledValue with_unseen_tail(SampledValue found, double added);
/// A standard deviation from a variance.
SampledValue square_root(SampledValue variance);

}  // namespace rel
