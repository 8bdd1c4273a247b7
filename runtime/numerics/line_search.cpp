#include "runtime/numerics/line_search.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {

LinePeak maximise_line(const LineSearch& search, double start, const Dual<1>& first, double tolerance) {
  constexpr int most_steps = 300;
  // Far up an exponential wall Newton's steps are all of one small size. A gain this large is the sign of one.
  constexpr double gain_on_wall = 50;
  auto [low, high] = search.range;
  bool low_seen = false;
  bool high_seen = false;
  double stride = search.stride;
  double at = start;
  Dual<1> here = first;
  LinePeak best{start, -infinity, 0};
  for (int round = 0; round < most_steps; ++round) {
    const double slope = here.slope[0];
    const double curvature = here.bend[0];
    const bool possible = std::isfinite(here.value);
    if (here.value >= best.value) best = {at, here.value, curvature};
    const bool rising = possible ? slope > 0 : at < best.at;
    if (rising) {
      low = at;
      low_seen = true;
    } else {
      high = at;
      high_seen = true;
    }

    double step = rising ? stride : -stride;
    if (possible && curvature < 0) {
      const double gain = -slope * slope / (2 * curvature);
      if (gain < tolerance + 1e-13 * std::abs(here.value))
        return {std::clamp(at - slope / curvature, low, high), here.value + gain, curvature};
      if (gain < gain_on_wall || (low_seen && high_seen && round % 2 == 0))
        step = std::clamp(-slope / curvature, -stride, stride);
    }
    if (possible && std::abs(slope) * (high - low) <= tolerance) return best;
    stride *= 2;
    at += step;
    if (at <= low) at = low_seen ? (low + high) / 2 : low;
    if (at >= high) at = high_seen ? (low + high) / 2 : high;
    here = search.function(at);
  }
  return best;
}

}  // namespace rel
