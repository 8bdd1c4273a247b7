#pragma once

#include "runtime/inference/bounds/resampling.hpp"
#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

/// The parameters fitted to resampled data. Their percentiles are bootstrap bounds (Efron, 1979).
struct Refits {
  std::vector<Vector> parameters;
  Redraws redraws;
};

/// Draws one resample and fits it, or gives nothing if it has no fit. Each thread makes its own.
using Refitter = std::function<std::optional<Vector>(Stream&)>;

/// For any estimator. A resample with no fit is drawn again. `rows` is the size of the data.
Refits bootstrap(std::size_t rows, const Resampling& resampling, const std::function<Refitter()>& make_refitter);

Refits bootstrap(const Fit& fit, const Resampling& resampling);

}  // namespace rel
