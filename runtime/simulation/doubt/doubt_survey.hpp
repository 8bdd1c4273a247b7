#pragma once

#include "runtime/inference/uncertain.hpp"
#include "runtime/simulation/doubt/open_scale.hpp"
#include "runtime/simulation/sampling.hpp"

namespace rel {

/// A sampled result that rests on data.
struct SampledQuantity {
  Sources sources;
  OpenScale scale;
  /// Of the bounds that are wanted, and of those that the samples have.
  Confidence confidence;
  /// Under the `reference_scenario`.
  SampledValue point;
  /// Samples it under another scenario, on the same random numbers, with a share of the work that `point` took.
  std::function<SampledValue(const Scenario&, double share)> probe;
  /// For a formula of several simulations: by how much their common random numbers narrow the samples' bounds.
  double pairing = 1;
  DrawPurpose purpose;
};

struct DoubtSurvey {
  /// They allow for the doubt in the data and for the error of sampling.
  Bounds bounds;
  /// Makes a smooth stand-in for the result, which is cheap. It has the sampled value at the point estimates, and about
  /// the same doubt.
  std::function<Uncertain<double>()> surface;
};

/// Bounds need the result near the edge of what the data allow, and only their place needs many values. So a surface is
/// fitted to some dozens of short simulations: first with each source moved alone, and then around the bounds that this
/// suggests. The bounds are placed on the surface as for any other quantity, and the result is then simulated in full
/// at each of them. All that takes about seven times the work of the result itself.
///
/// Where a source has no likelihood, the same work goes into short simulations of joint draws.
DoubtSurvey survey_doubt(const SampledQuantity& quantity);

}  // namespace rel
