#pragma once

#include "runtime/inference/bounds/quantity.hpp"

namespace rel {

/// The estimate plus `z` standard errors, with the standard error from the observed information by the delta method.
inline double wald_bound(const Fit& fit, const Quantity& quantity, double z) {
  const double estimate = quantity.at(fit.peak.at);
  if (std::isinf(estimate)) return estimate;
  return estimate + z * length(gradient_in(Frame(fit.peak.jet), fit.problem->region(), quantity, fit.peak.at));
}

}  // namespace rel
