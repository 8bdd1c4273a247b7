#pragma once

#include "runtime/inference/uncertain.hpp"

namespace rel {

/// The standard error that each source gives a quantity, by the delta method. A source that has no likelihood, or no
/// events, gives no slope to go by, and the middle 68% of its draws is taken as two standard errors. One may be
/// infinite.
std::vector<double> errors_by_source(const Uncertain<double>& quantity, const DrawPurpose& purpose = {});

/// Each one's square as a share of the sum of them. Infinite ones share all of it, and all are zero if the sum is.
std::vector<double> shares_of_variance(std::vector<double> errors);

}  // namespace rel
