#pragma once

#include "runtime/simulation/sampling.hpp"

namespace rel {

/// Counts the samples that still work at any ages that are asked for, always on the same streams.
struct SurvivorCounter {
  /// The sampler's sums are the survivors at each age, and then the samples that they are out of at each age.
  std::function<Sampler(const std::vector<double>& ages, const Effort&)> sampler;
  /// How many ages it can take at once without a great loss of speed.
  std::size_t ages = 0;
  /// An age by which many samples may have failed, and the latest that may be asked for.
  double first_reach = 0;
  double last_reach = 0;
  /// Whether `last_reach` is the study's horizon, or else the longest run that can be afforded.
  bool has_horizon = true;
};

/// A quantile or a gamma-percent life, between two order statistics of the sampled lives. The ages close in on those,
/// and the bounds are rounded outward to them, so they hold however coarse the ages are.
SampledValue sampled_quantile(const SurvivorCounter& counter, const Indicator& indicator, const Effort& effort);

/// A density or a hazard, from the failures in a window around its time. The window is narrowed until it no longer
/// matters, and `widest` caps how far it reaches to either side.
SampledValue sampled_rate(const SurvivorCounter& counter, const Indicator& indicator, const Effort& effort,
                          std::optional<double> widest);

}  // namespace rel
