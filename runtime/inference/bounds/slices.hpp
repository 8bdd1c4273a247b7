#pragma once

#include <optional>

#include "runtime/inference/likelihood_problem.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

/// A model with one parameter held.
struct Slice {
  Fit fit;
  /// All the parameters of the whole model, for a point of this fit.
  std::function<Vector(const Vector&)> parameters_at;
};

/// A model that is regular but for one parameter, along which the likelihood may have corners, edges or several hills.
/// That one is searched on a grid, and the others by the usual means.
struct SlicedModel {
  /// Nothing if that slice has no maximum.
  std::function<std::optional<Slice>(double)> slice_at;
  /// Where the whole likelihood is highest.
  double peak = 0;
  Interval range;
};

/// The greatest `score` of the parameters where the likelihood-ratio root is within `radius`.
double sliced_profile_bound(const SlicedModel& model, const std::function<double(const Vector&)>& score, double radius);

/// How slices are weighed for drawing.
struct SliceWeights {
  /// It may reach beyond the model's range. What is drawn there counts as at the lower edge, or at `highest`.
  Interval range;
  double highest = 0;
  std::function<double(double)> log_prior;
  /// Whether each slice has data enough for a normal likelihood.
  bool are_normal = false;
};

/// Parameters drawn by their likelihood and the slices' matching priors, in no order. There are about `count`.
std::vector<Vector> sliced_draws(const SlicedModel& model, const SliceWeights& weights, std::size_t count,
                                 Stream& stream);

}  // namespace rel
