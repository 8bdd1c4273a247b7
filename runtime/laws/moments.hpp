#pragma once

#include <string_view>

#include "runtime/core/error.hpp"
#include "runtime/laws/law.hpp"

namespace rel {

/// Some law of the model has no finite mean.
class NoLongRun : public Error {
public:
  using Error::Error;
};

/// The law's mean. Throws `NoLongRun`, with this advice, if it is infinite.
double finite_mean(const LifeLaw& law, std::string_view help);

/// The mean of a sample from such a law is far from normal, however large the sample is.
bool has_infinite_variance(const LifeLaw& law);

/// Roughly the share of the law's first or second moment that lies beyond the longest of `count` random values. It is
/// 1 if that moment is infinite, and 0 for a law with no shape.
double share_beyond_sample(const LifeLaw& law, int order, double count);

}  // namespace rel
