#pragma once

#include "runtime/inference/bounds/quantity.hpp"

namespace rel {

struct Extreme {
  Vector at;
  /// Infinite when the quantity has no bound.
  double value = 0;
};

/// The greatest value of the quantity among the parameters whose likelihood-ratio root is `radius`. With `radius` the
/// normal quantile of a confidence, that is the profile bound (Meeker and Escobar, 1998, section 8.3).
Extreme profile_bound(const Fit& fit, const Quantity& quantity, double radius);

/// An edge stands in for a limit such as 0. A quantity that is greatest there, and still growing, has no bound.
bool runs_away(const Region& region, const Quantity& quantity, const Extreme& found);

/// For one parameter: where the signed root is `root`. Negative roots lie below the estimate. It is infinite if the
/// likelihood does not fall so far.
double parameter_at_root(const Fit& fit, double root);

}  // namespace rel
