#pragma once

#include "runtime/inference/uncertain.hpp"

namespace rel {

/// Each source's part of the variance of a quantity, by the delta method, in the square of the quantity's unit. A
/// source that has no likelihood, or no events, gives no slope to go by, and the middle 68% of its draws is taken as
/// two standard errors. A variance may be infinite.
std::vector<double> variances_by_source(const Uncertain<double>& quantity);

/// Each as a share of their sum. Infinite ones share all of it, and all are zero if the sum is.
std::vector<double> shares_of(std::vector<double> variances);

}  // namespace rel
