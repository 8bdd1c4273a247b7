#include "runtime/inference/bounds/contour.hpp"

#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// How far a ray goes before edges hold every coordinate that it moves.
double room_to_slide(const Region& region, const Vector& from, const Vector& ray) {
  double room = 0;
  for (std::size_t index = 0; index < ray.size(); ++index) {
    const double edge = ray[index] < 0 ? region.least[index] : region.most[index];
    if (ray[index] != 0) room = std::max(room, (edge - from[index]) / ray[index]);
  }
  return room;
}

/// A coordinate that an edge holds has no part in it.
double slope_along(const Jet& jet, const Vector& ray, const Region& region, const Vector& at) {
  double slope = 0;
  for (std::size_t index = 0; index < ray.size(); ++index) {
    if (at[index] > region.least[index] && at[index] < region.most[index]) slope += jet.slope[index] * ray[index];
  }
  return slope;
}

}  // namespace

Vector on_contour(const Fit& fit, const Vector& ray, double radius, AtEdge at_edge) {
  const Region& region = fit.problem->region();
  const auto place = [&](double distance) { return region.move(fit.peak.at, ray, distance); };
  const double room =
      at_edge == AtEdge::stops ? region.room(fit.peak.at, ray) : room_to_slide(region, fit.peak.at, ray);
  // A last Newton step squares this error.
  constexpr double close_enough = 1e-6;
  constexpr double far_outside = 10;
  double inside = 0;
  double outside = infinity;
  double distance = std::min(radius, room);
  for (int round = 0; round < 100; ++round) {
    const Vector here = place(distance);
    const Jet jet = fit.problem->at(here);
    const double root = root_of_drop(fit.peak.jet.value - jet.value);
    if (root <= radius && distance == room) break;
    if (root < radius) {
      inside = distance;
    } else {
      outside = distance;
    }
    // Newton's step on the root r, which is nearly straight in the distance. Its slope is minus the likelihood's over
    // r.
    const double newton = distance + (root - radius) * root / slope_along(jet, ray, region, here);
    if (std::abs(root - radius) < close_enough && std::isfinite(newton)) return place(newton);
    // Far outside, the likelihood may fall like an exponential of the distance, and Newton's steps would only creep.
    if (newton > inside && newton < outside && root < radius + far_outside) {
      distance = newton;
    } else {
      distance = std::isinf(outside) ? 2 * distance : (inside + outside) / 2;
    }
    distance = std::min(distance, room);
  }
  return place(distance);
}

}  // namespace rel
