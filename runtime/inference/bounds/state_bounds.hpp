#pragma once

#include "runtime/inference/bounds/resampling.hpp"
#include "runtime/inference/bounds/slices.hpp"
#include "runtime/inference/source.hpp"

namespace rel {

// Both bounds on what rests on one source, whose states are its parameters.

using StateMeasure = std::function<double(const SourceState&)>;

struct FitBounds {
  enum class Method { wald, profile, calibrated };

  const Fit& fit;
  std::function<Vector(const Vector&)> parameters_at;
  Method method;
  Confidence confidence;
  Resampling resampling;

  Bounds of(Domain domain, const StateMeasure& measure) const;
};

Bounds sliced_profile_bounds(const SlicedModel& model, Confidence confidence, Domain domain,
                             const StateMeasure& measure);

/// The number of draws that puts enough beyond each bound, unless some number was asked for.
std::size_t draws_for(const DataSource::Settings& settings);
Bounds drawn_bounds(const std::vector<Vector>& drawn, Confidence confidence, Domain domain,
                    const StateMeasure& measure);
/// The points must outlive the draws.
StateDraws draws_among(const std::vector<Vector>& drawn);

}  // namespace rel
