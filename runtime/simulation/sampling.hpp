#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/estimation/bounds.hpp"

namespace rel {

/// How much to sample: a number of runs, or else until a relative half-width is reached.
struct Effort {
  std::optional<std::size_t> runs;
  double precision = 0.01;
  Confidence confidence;
  std::uint64_t seed = 1;
};

/// A sampled result with its sampling bounds.
struct Measured {
  double value = 0;
  double lower = 0;
  double upper = 0;
  double runs = 0;
  /// The cap on work came before the precision.
  bool is_capped = false;
  bool is_importance_sampled = false;
};

/// Adds the results of the runs `first .. first + count` to `sums`. It is called from several threads.
using RunBatch = std::function<void(std::size_t first, std::size_t count, std::span<double> sums)>;

/// Sampling for precision stops after about this many events, or operations of like cost.
inline constexpr double event_cap = 3e8;

/// Sums over runs, in stages of growing size. The runs are cut into the same pieces and added in the same order
/// whatever the number of threads or processes, and each stage is kept, so results that share a sampler do not
/// affect each other.
class Sampler {
public:
  /// `cost` is the events in one run. Batches start at multiples of `granule`.
  Sampler(const Effort& effort, double cost, std::size_t width, RunBatch batch, std::size_t granule = 1);

  /// `read` gives nothing while the runs so far say nothing of the result.
  std::optional<Measured> settle(
      const std::function<std::optional<Measured>(std::span<const double> sums, double runs)>& read);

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

/// The sums from which a ratio of two means and its error are found.
struct RatioSums {
  static constexpr std::size_t width = 6;

  static void add(std::span<double> sums, double top, double bottom) {
    sums[0] += top;
    sums[1] += bottom;
    sums[2] += top * top;
    sums[3] += top * bottom;
    sums[4] += bottom * bottom;
    sums[5] += top > 0 ? 1 : 0;
  }

  /// For tops that are never negative and a ratio of at most `ceiling`. The bounds are gamma-shaped, which stays honest
  /// when only a few runs contribute, and tends to Student's when all do.
  static std::optional<Measured> read(std::span<const double> sums, double runs, double level, double ceiling);
};

/// Clopper and Pearson's bounds, or nothing without trials.
std::optional<Measured> read_share(double hits, double trials, double level);

Measured complement(Measured chance);

}  // namespace rel
