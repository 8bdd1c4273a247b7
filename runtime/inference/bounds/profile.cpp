#include "runtime/inference/bounds/profile.hpp"

#include <algorithm>
#include <numbers>

#include "runtime/core/interrupt.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Where a ray from the peak leaves the region, or meets the edge of the parameters first.
Theta on_contour(const Fit& fit, const Frame& frame, double angle, double radius) {
  const Theta ray = frame.step({std::cos(angle), std::sin(angle)});
  const auto place = [&](double distance) { return fit.coordinates().move(fit.peak.at, distance * ray); };
  const double room = fit.coordinates().room(fit.peak.at, ray);
  double inside = 0;
  double outside = infinity;
  double distance = std::min(radius, room);
  for (int round = 0; round < 100; ++round) {
    const Jet jet = fit.likelihood.at(place(distance));
    const double root = std::sqrt(2 * std::max(fit.peak.jet.value - jet.value, 0.0));
    if (root <= radius && distance == room) break;
    if (root < radius) {
      inside = distance;
    } else {
      outside = distance;
    }
    // Newton's step on the root, which is nearly straight in the distance.
    const double newton = distance + (root - radius) * root / dot(jet.slope, ray);
    if (std::abs(root - radius) < 1e-6 && std::isfinite(newton)) return place(newton);
    // Far outside, the likelihood may fall like an exponential of the distance, and Newton's steps would only creep.
    const bool is_useful = newton > inside && newton < outside && root < radius + 10;
    distance = is_useful ? newton : std::isinf(outside) ? 2 * distance : (inside + outside) / 2;
    distance = std::min(distance, room);
  }
  return place(distance);
}

/// A large sample has a nearly quadratic likelihood, and a few steps on its local model reach the bound.
std::optional<Extreme> by_quadratic_steps(const Fit& fit, const Score& score, double radius) {
  const double floor = fit.peak.jet.value - radius * radius / 2;
  Extreme found{fit.peak.at, score(fit.peak.at)};
  Jet jet = fit.peak.jet;
  jet.slope = {};
  for (int round = 0; round < 8 && jet.is_concave(); ++round) {
    const Frame frame(jet);
    const Theta gradient = score_gradient(fit.coordinates(), frame, score, found.at);
    const double steepness = std::sqrt(dot(gradient, gradient));
    const Theta to_top = jet.solve(jet.slope);
    const double reach = std::sqrt(2 * (jet.value + dot(to_top, jet.slope) / 2 - floor));
    const Theta next = found.at + to_top + (reach / steepness) * frame.step(gradient);
    if (!std::isfinite(next.a + next.b) || !fit.coordinates().contains(next)) break;
    const double moved = -jet.curvature(next - found.at);
    found = {next, score(next)};
    if (round > 0 && moved < 1e-4) return found;
    jet = fit.likelihood.at(next);
  }
  return std::nullopt;
}

/// A score that is greatest on the edge, and still growing as it gets there, has no bound.
bool runs_away(const Coordinates& coordinates, const Score& score, const Extreme& found) {
  if (found.score > 590 && coordinates.family != Family::normal) return true;
  if (!coordinates.on_edge(found.at)) return false;
  const Theta inward =
      found.at.a <= coordinates.least().a ? Theta{2 * found.at.a, found.at.b} : Theta{found.at.a, 2 * found.at.b};
  return found.score - score(inward) > 0.3;
}

}  // namespace

Theta score_gradient(const Coordinates& coordinates, const Frame& frame, const Score& score, Theta at) {
  const auto slope = [&](Theta axis) {
    const double ahead = std::min(1e-4, coordinates.room(at, axis) / 100);
    const double behind = std::min(1e-4, coordinates.room(at, -1 * axis) / 100);
    const bool against_edge = std::min(ahead, behind) < 1e-9;
    const double forth = against_edge ? ahead : std::min(ahead, behind);
    const double back = against_edge ? behind : forth;
    return (score(at + forth * axis) - score(at - back * axis)) / (forth + back);
  };
  return {slope(frame.first), slope(frame.second)};
}

Extreme greatest_within(const Fit& fit, const Score& score, double radius) {
  if (radius <= 0) return {fit.peak.at, score(fit.peak.at)};
  if (fit.likelihood.rows() > 5000) {
    if (const auto found = by_quadratic_steps(fit, score, radius)) return *found;
  }
  const Frame frame(fit.peak.jet);
  const auto shortfall = [&](double angle) {
    check_interrupt();
    const double value = score(on_contour(fit, frame, angle, radius));
    return std::isnan(value) ? infinity : -value;
  };
  constexpr int rays = 24;
  constexpr double spacing = 2 * std::numbers::pi / rays;
  Point best{0, infinity};
  for (int ray = 0; ray < rays; ++ray) {
    if (const double value = shortfall(ray * spacing); value < best.y) best = {ray * spacing, value};
  }
  if (std::isfinite(best.y)) {
    if (const Point refined = find_minimum(shortfall, best.x - spacing, best.x + spacing); refined.y < best.y)
      best = refined;
  }
  Extreme found{on_contour(fit, frame, best.x, radius), -best.y};
  if (runs_away(fit.coordinates(), score, found)) found.score = infinity;
  return found;
}

}  // namespace rel
