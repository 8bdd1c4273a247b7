#pragma once

#include <string>

#include "runtime/laws/law.hpp"

namespace rel {

/// Throws, with this advice, if the law's mean is infinite. A model with such a law has no long run.
void require_finite_mean(const LifeLaw& law, const std::string& help);

/// The mean of a sample from such a law is far from normal, however large the sample is.
bool has_infinite_variance(const LifeLaw& law);

}  // namespace rel
