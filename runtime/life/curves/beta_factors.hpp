#pragma once

#include "runtime/life/curves/band.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

/// At `time`, a random curve is multiplied by a Beta(`kept`, `lost`) variate, or with 1 - `chance` left as it is.
/// A `kept` of 0 makes the variate 0. The factors of a curve are independent, and listed in order of time.
struct BetaFactor {
  double time;
  double kept;
  double lost;
  double chance = 1;
};

std::vector<Drop> draw_curve(std::span<const BetaFactor> factors, Stream& stream);

/// Nearly the same random curve from fewer factors, so that a large sample is quick to draw.
std::vector<BetaFactor> thinned(const std::vector<BetaFactor>& factors);

/// The `p`-quantile of the area under the random curve between two times, where no factor comes before `from`.
double area_quantile(std::span<const BetaFactor> factors, double from, double to, double p);

}  // namespace rel
