#pragma once

#include <string>

#include "runtime/core/error.hpp"
#include "runtime/laws/law.hpp"

namespace rel {

/// Some law of the model has no finite mean.
class NoLongRun : public Error {
public:
  using Error::Error;
};

/// Throws `NoLongRun`, with this advice, if the law's mean is infinite.
void require_finite_mean(const LifeLaw& law, const std::string& help);

/// The mean of a sample from such a law is far from normal, however large the sample is.
bool has_infinite_variance(const LifeLaw& law);

}  // namespace rel
