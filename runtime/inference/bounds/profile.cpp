#include "runtime/inference/bounds/profile.hpp"

#include <numbers>

#include "runtime/core/interrupt.hpp"
#include "runtime/inference/bounds/contour.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Each direction from the peak leads to one point of the contour, so the search is over a sphere of directions, in the
/// frame's units. It goes by great circles. For two parameters one circle is the whole sphere. For more, a circle
/// towards each axis looks for separate hills, and circles along the steepest ascent then climb the best one.
class ContourSearch {
public:
  ContourSearch(const Fit& fit, const Quantity& quantity, double radius)
      : fit_(fit), quantity_(quantity), radius_(radius), frame_(fit.peak.jet), best_(Vector::axis(frame_.size(), 0)) {}

  Extreme run() {
    if (frame_.size() == 1) {
      consider({1});
      consider({-1});
    } else if (frame_.size() == 2) {
      scan_circle({1, 0}, {0, 1});
    } else {
      search_sphere();
    }
    return {point_at(best_), greatest_};
  }

private:
  /// 15 degrees apart: a contour is seldom so bent that a hill fits between two of them.
  static constexpr int rays = 24;
  static constexpr double spacing = 2 * std::numbers::pi / rays;

  Vector point_at(const Vector& direction) const { return on_contour(fit_, frame_.step(direction), radius_); }

  double consider(const Vector& direction) {
    check_interrupt();
    const double value = quantity_.at(point_at(direction));
    if (value > greatest_) {
      greatest_ = value;
      best_ = direction;
    }
    return std::isnan(value) ? -infinity : value;
  }

  /// The two directions are at right angles. It refines the best ray within `spacing` to either side.
  void scan_circle(const Vector& first, const Vector& second) {
    Point top{0, -infinity};
    for (int ray = 0; ray < rays; ++ray) {
      if (const double value = consider(turned(first, second, ray * spacing)); value > top.y)
        top = {ray * spacing, value};
    }
    if (std::isfinite(top.y)) refine(first, second, top.x - spacing, top.x + spacing);
  }

  void refine(const Vector& first, const Vector& second, double from, double to) {
    find_minimum([&](double angle) { return -consider(turned(first, second, angle)); }, from, to);
  }

  static Vector turned(const Vector& first, const Vector& second, double angle) {
    return std::cos(angle) * first + std::sin(angle) * second;
  }

  /// The unit direction at right angles to `from` that leads towards `to`, unless they are in line.
  static std::optional<Vector> towards(const Vector& from, const Vector& to) {
    const Vector across = to - dot(to, from) * from;
    return length(across) > 1e-9 * length(to) ? std::optional(unit(across)) : std::nullopt;
  }

  void search_sphere() {
    // Along a bend the climb only creeps, and a new search from further on gains more.
    const bool is_bent = fit_.problem->has_bent_contours();
    const int most_climbs = is_bent ? 15 : 200;
    const double least_gain = is_bent ? 1e-7 : 1e-11;
    const Vector gradient = gradient_in(frame_, fit_.problem->region(), quantity_, fit_.peak.at);
    const Vector start = length(gradient) > 0 && is_finite(gradient) ? unit(gradient) : best_;
    for (std::size_t axis = 0; axis < frame_.size(); ++axis) {
      if (const auto second = towards(start, Vector::axis(frame_.size(), axis))) scan_circle(start, *second);
    }
    for (int climb = 0; climb < most_climbs && std::isfinite(greatest_); ++climb) {
      const double before = greatest_;
      const auto has_gained = [&] { return greatest_ - before > least_gain * (1 + std::abs(before)); };
      climb_towards(steepest_ascent());
      // Where the contour meets an edge of the region, it has a crease that the steepest ascent cannot follow.
      for (std::size_t axis = 0; axis < frame_.size() && !has_gained(); ++axis)
        climb_towards(Vector::axis(frame_.size(), axis));
      if (!has_gained()) break;
    }
  }

  void climb_towards(const Vector& direction) {
    const Vector from = best_;
    if (const auto second = towards(from, direction)) refine(from, *second, -spacing, spacing);
  }

  /// A ray d meets the contour at x = t d. With g the quantity's gradient there and n the contour's normal, turning the
  /// ray changes the quantity along g - n (g.d)/(n.d).
  Vector steepest_ascent() const {
    const Region& region = fit_.problem->region();
    const Vector at = point_at(best_);
    const std::optional<std::size_t> edge = region.edge_at(at);
    const Vector normal = frame_.per_unit(edge ? Vector::axis(at.size(), *edge) : fit_.problem->at(at).slope);
    const Vector gradient = gradient_in(frame_, region, quantity_, at);
    return gradient - (dot(gradient, best_) / dot(normal, best_)) * normal;
  }

  const Fit& fit_;
  const Quantity& quantity_;
  double radius_;
  Frame frame_;
  Vector best_;
  double greatest_ = -infinity;
};

/// A large sample has a nearly quadratic likelihood. On that model the bound lies along the quantity's gradient from
/// the top, and a few such steps reach it. Nothing if they do not settle.
std::optional<Extreme> by_quadratic_steps(const Fit& fit, const Quantity& quantity, double radius) {
  const Region& region = fit.problem->region();
  const double floor = fit.peak.jet.value - radius * radius / 2;
  Extreme found{fit.peak.at, quantity.at(fit.peak.at)};
  Jet jet = fit.peak.jet;
  jet.slope = Vector::zeros(jet.size());
  for (int round = 0; round < 8; ++round) {
    const std::optional<Vector> to_top = jet.step_to_top();
    if (!to_top) break;
    const Frame frame(jet);
    const Vector gradient = gradient_in(frame, region, quantity, found.at);
    const double reach = std::sqrt(2 * (jet.value + dot(*to_top, jet.slope) / 2 - floor));
    const Vector next = found.at + *to_top + (reach / length(gradient)) * frame.step(gradient);
    if (!is_finite(next) || !region.contains(next)) break;
    const double squared_errors_moved = -jet.curvature(next - found.at);
    found = {next, quantity.at(next)};
    // The quantity is stationary at the bound, so a move of a hundredth of a standard error no longer changes it.
    if (round > 0 && squared_errors_moved < square(0.01)) return found;
    jet = fit.problem->at(next);
  }
  return std::nullopt;
}

/// Searches again from a point just inside the contour, which sees further round a bend than the last one did.
Extreme round_the_bend(const Fit& fit, const Quantity& quantity, double radius, Extreme found) {
  constexpr int most_rounds = 30;
  const double floor = fit.peak.jet.value - radius * radius / 2;
  Vector from = fit.peak.at;
  const double centre = quantity.at(from);
  for (int round = 0; round < most_rounds && std::isfinite(found.value); ++round) {
    from = from + 0.85 * (found.at - from);
    Jet jet = fit.problem->at(from);
    if (!(jet.value > floor)) break;
    jet = jet.made_concave();
    jet.value = fit.peak.jet.value;
    const Fit seen_from_there{fit.problem, {from, jet, true}};
    const Extreme further = ContourSearch(seen_from_there, quantity, radius).run();
    const double gain = further.value - found.value;
    if (gain > 0) found = further;
    if (!(gain > 1e-5 * std::min(1.0, std::abs(found.value - centre)))) break;
  }
  return found;
}

}  // namespace

bool runs_away(const Region& region, const Quantity& quantity, const Extreme& found) {
  // On a logarithmic scale, a quantity in inverse proportion to the coordinate changes by 0.69 over the step below.
  constexpr double still_growing = 0.3;
  if (found.value > quantity.ceiling) return true;
  const std::optional<std::size_t> edge = region.edge_at(found.at);
  if (!edge) return false;
  Vector inward = found.at;
  const double step = std::clamp(std::abs(inward[*edge]), 1e-12, 1.0);
  inward[*edge] += inward[*edge] <= region.least[*edge] ? step : -step;
  return found.value - quantity.at(inward) > still_growing;
}

Extreme profile_bound(const Fit& fit, const Quantity& quantity, double radius) {
  // From about here an evaluation of the likelihood costs more than one of the quantity.
  constexpr std::size_t many_rows = 5000;
  if (radius <= 0) return {fit.peak.at, quantity.at(fit.peak.at)};
  if (fit.problem->rows() > many_rows) {
    if (const auto found = by_quadratic_steps(fit, quantity, radius)) return *found;
  }
  Extreme found = ContourSearch(fit, quantity, radius).run();
  if (fit.problem->has_bent_contours()) found = round_the_bend(fit, quantity, radius, found);
  if (runs_away(fit.problem->region(), quantity, found)) found.value = infinity;
  return found;
}

double parameter_at_root(const Fit& fit, double root) {
  if (root == 0) return fit.peak.at[0];
  const Vector ray{std::copysign(Frame(fit.peak.jet).axis(0)[0], root)};
  const Vector reached = on_contour(fit, ray, std::abs(root));
  return fit.problem->region().on_edge(reached) ? root * infinity : reached[0];
}

}  // namespace rel
