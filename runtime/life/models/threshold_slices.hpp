#pragma once

#include "runtime/inference/bounds/slices.hpp"
#include "runtime/life/models/model_fit.hpp"

namespace rel {

// With its threshold held, a model is a plain law of the ages beyond it. So it is fitted and bounded in slices, each at
// a depth d, where the gap to the first failure is exp(-d) of that failure's age.

double threshold_at(const ModelProblem& problem, double depth);
/// Nothing if that slice has no maximum.
std::optional<ModelFit> fit_at_depth(const ModelProblem& problem, double depth);

/// It keeps a reference to the fit.
SlicedModel threshold_slices(const ModelFit& fit);

/// Parameters drawn by their likelihood, under a weight that is even in the threshold, the location and the logarithm
/// of the spread. For the exponential law that gives the exact bounds. Thresholds below 0 count as 0.
std::vector<Vector> threshold_draws(const ModelFit& fit, std::size_t count, Stream& stream);

}  // namespace rel
