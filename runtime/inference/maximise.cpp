#include "runtime/inference/maximise.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr int most_steps = 300;

/// Newton's step, with the curvature mended where the function is not concave so that the step still climbs.
Theta climb(Jet jet) {
  if (!jet.is_concave()) {
    jet.aa = -std::max(std::abs(jet.aa), 1e-100);
    jet.bb = -std::max(std::abs(jet.bb), 1e-100);
    const double most = 0.99 * std::sqrt(jet.aa * jet.bb);
    jet.ab = std::clamp(jet.ab, -most, most);
  }
  return jet.solve(jet.slope);
}

/// On an edge, a step that points outside is replaced by one along the edge.
Theta step_within(const Coordinates& coordinates, Theta at, const Jet& jet) {
  const Theta step = climb(jet);
  const Theta least = coordinates.least();
  const auto along = [](double slope, double bend) { return slope / std::max(std::abs(bend), 1e-100); };
  if (at.a <= least.a && step.a < 0) return {0, along(jet.slope.b, jet.bb)};
  if (at.b <= least.b && step.b < 0) return {along(jet.slope.a, jet.aa), 0};
  return step;
}

}  // namespace

Peak maximise(const Likelihood& likelihood, Theta start, const Jet& first, double tolerance) {
  const Coordinates& coordinates = likelihood.coordinates();
  Peak peak{start, first};
  for (int round = 0; round < most_steps && std::isfinite(peak.jet.value); ++round) {
    const Theta step = step_within(coordinates, peak.at, peak.jet);
    const double gain = dot(step, peak.jet.slope) / 2;
    const double room = coordinates.room(peak.at, step);
    const double noise = 1e-13 * (1 + std::abs(peak.jet.value));
    if (gain < tolerance + noise) {
      peak.at = coordinates.clamp(peak.at + step);
      peak.jet.value += gain;
      peak.exists = peak.jet.is_concave() && !coordinates.on_edge(peak.at);
      return peak;
    }
    // The edge is visited only from nearby: most often it is a wall that the first steps overshoot towards.
    double length = room >= 1 ? 1 : room < 0.3 && round > 0 ? room : 0.8 * room;
    for (int halving = 0;; ++halving, length /= 2) {
      const Theta next = coordinates.move(peak.at, length * step);
      const Jet jet = likelihood.at(next);
      // Where a tiny promised gain does not come, the slope is all error, and shorter steps would only mark time.
      const bool is_stalled = gain < 1e-7 && halving >= 4;
      if (jet.value >= peak.jet.value - noise && !is_stalled) {
        peak = {next, jet};
        break;
      }
      if (halving == 40 || is_stalled) {
        // Rounding hides any further gain.
        peak.exists = gain < 1e-6 && peak.jet.is_concave() && !coordinates.on_edge(peak.at);
        return peak;
      }
    }
  }
  return peak;
}

PathPeak maximise_along(const Likelihood& likelihood, const Path& path, double start, const Jet& first,
                        double tolerance) {
  double low = path.from;
  double high = path.to;
  bool low_seen = false;
  bool high_seen = false;
  double stride = path.stride;
  double at = start;
  Coordinates::CurvePoint point = path.point(at);
  Jet jet = first;
  PathPeak best{start, -infinity, 0};
  for (int round = 0; round < most_steps; ++round) {
    const double slope = dot(jet.slope, point.tangent);
    const double curvature = jet.curvature(point.tangent) + dot(jet.slope, point.bend);
    const bool possible = std::isfinite(jet.value);
    if (jet.value >= best.value) best = {at, jet.value, curvature};
    const bool rising = possible ? slope > 0 : at < best.at;
    if (rising) {
      low = at;
    } else {
      high = at;
    }
    if (rising) {
      low_seen = true;
    } else {
      high_seen = true;
    }

    double step = rising ? stride : -stride;
    if (possible && curvature < 0) {
      const double gain = -slope * slope / (2 * curvature);
      if (gain < tolerance + 1e-13 * std::abs(jet.value))
        return {std::clamp(at - slope / curvature, low, high), jet.value + gain, curvature};
      // Far up an exponential wall Newton's steps are all of one small size, and strides are quicker.
      if (gain < 50 || (low_seen && high_seen && round % 2 == 0))
        step = std::clamp(-slope / curvature, -stride, stride);
    }
    if (possible && std::abs(slope) * (high - low) <= tolerance) return best;
    stride *= 2;
    at += step;
    if (at <= low) at = low_seen ? (low + high) / 2 : low;
    if (at >= high) at = high_seen ? (low + high) / 2 : high;
    point = path.point(at);
    jet = likelihood.at(point.at);
  }
  return best;
}

Path path_of_shape(const Coordinates& coordinates, double shape) {
  const bool steep = coordinates.family == Family::weibull || coordinates.family == Family::gamma;
  return {[coordinates, shape](double log_scale) { return coordinates.with_shape(shape, log_scale); }, -300, 300,
          std::min(2.0, 2 * (steep ? 1 / shape : shape))};
}

}  // namespace rel
