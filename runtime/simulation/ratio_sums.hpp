#pragma once

#include "runtime/simulation/sampling.hpp"

namespace rel {

/// What is known of a ratio before it is sampled.
struct RatioLimits {
  double ceiling = std::numeric_limits<double>::infinity();
  /// How far one event that no run has met, such as a long repair, could raise or lower a run's top.
  double unseen_rise = 0;
  double unseen_fall = 0;
  /// A further rise, as a multiple of the ratio.
  double unseen_multiple = 0;
  /// A run's top may come from a long tail, so there is no upper bound while a few runs carry the sum.
  bool may_have_long_tail = false;
};

/// The sums over runs from which a ratio of two means and its bounds are found.
class RatioSums {
public:
  static constexpr std::size_t width = 16;

  static void add(std::span<double> sums, double top, double bottom);

  /// Bounds that each hold at `level`, for a ratio that is not negative. They tend to Student's, and widen where few
  /// runs contribute or few differ from the rest. Nothing while every bottom is zero.
  static std::optional<SampledValue> read(std::span<const double> sums, double runs, double level,
                                          const RatioLimits& limits);

  static double total(std::span<const double> sums);
  /// Whether so many runs share in the sum of the tops that their scatter can be trusted.
  static bool is_well_spread(std::span<const double> sums, double runs);
};

}  // namespace rel
