#pragma once

#include "runtime/simulation/doubt/open_scale.hpp"
#include "runtime/simulation/sampling.hpp"

namespace rel {

/// One of the sampled results in a formula.
struct SampledTerm {
  SampledValue found;
  /// The same result from each of some small batches of runs, and the runs in each. Results with one seed have the same
  /// random numbers in each batch. It is empty if that was not looked into.
  std::vector<double> batches;
  double runs_in_batch = 0;
  std::uint64_t seed = 0;
};

inline constexpr std::size_t pairing_batches = 32;

/// The sampling bounds of a formula, from those of its terms (Zou and Donner, 2008). Each term is taken to the bound
/// that moves the formula one way, and the moves are added in squares, with the correlations that the batches show.
SampledValue sampled_formula(const std::vector<SampledTerm>& terms,
                             const std::function<double(const std::vector<double>&)>& formula, const OpenScale& scale);

}  // namespace rel
