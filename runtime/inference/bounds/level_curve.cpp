#include "runtime/inference/bounds/level_curve.hpp"

#include <algorithm>

#include "runtime/numerics/solvers.hpp"

namespace rel {
namespace {

constexpr double longest_reach = 400;

double length(Theta x) { return std::sqrt(dot(x, x)); }
Theta unit(Theta x) { return (1 / length(x)) * x; }
/// A quarter turn to the left. The curve is traced with higher scores on its left.
Theta left_of(Theta x) { return {-x.b, x.a}; }

/// Follows the curve one way from its start, in the frame's units: a step straight on, then sideways back onto it.
std::vector<Theta> trace(const Coordinates& coordinates, const Frame& frame, const Score& score, Theta origin,
                         Theta heading, double way) {
  const double level = score(origin);
  std::vector<Theta> points;
  Theta here;
  double stride = 0.2;
  for (int attempt = 0; attempt < 60 && length(here) < longest_reach && stride > 1e-3; ++attempt) {
    const double room = coordinates.room(origin + frame.step(here), frame.step(way * heading));
    const double step = std::min(stride, 0.999 * room);
    if (step < 1e-3) break;
    const Theta ahead = here + way * step * heading;
    const Theta side = left_of(heading);
    const auto excess = [&](double offset) {
      const double value = score(coordinates.clamp(origin + frame.step(ahead + offset * side))) - level;
      return std::isnan(value) ? 1 : value;
    };
    const auto offset = std::abs(excess(0)) < 1e-9 ? 0 : find_rising_root(excess, 0, step / 32, step / 3, step * 1e-3);
    if (!offset || !coordinates.contains(origin + frame.step(ahead + *offset * side))) {
      stride = step / 3;
      continue;
    }
    const Theta next = ahead + *offset * side;
    heading = unit(way * (next - here));
    points.push_back(here = next);
    stride = step * (std::abs(*offset) < step / 100 ? 2 : std::abs(*offset) < step / 8 ? 1.25 : 0.8);
  }
  return points;
}

}  // namespace

LevelCurve::LevelCurve(const Coordinates& coordinates, const Frame& frame, const Score& score, Theta through) {
  const Theta gradient = score_gradient(coordinates, frame, score, through);
  const Theta heading =
      length(gradient) > 0 && std::isfinite(length(gradient)) ? -1 * left_of(unit(gradient)) : Theta{0, 1};
  std::vector<Theta> line = trace(coordinates, frame, score, through, heading, -1);
  std::reverse(line.begin(), line.end());
  const std::size_t start = line.size();
  line.emplace_back();
  const std::vector<Theta> onward = trace(coordinates, frame, score, through, heading, 1);
  line.insert(line.end(), onward.begin(), onward.end());
  if (line.size() == 1) line.push_back(1e-15 * heading);

  for (std::size_t i = 0; i < line.size(); ++i) {
    points_.push_back(coordinates.clamp(through + frame.step(line[i])));
    places_.push_back(i == 0 ? 0 : places_.back() + length(line[i] - line[i - 1]));
  }
  const double shift = places_[start];
  for (double& place : places_) place -= shift;
}

std::size_t LevelCurve::segment_at(double place) const {
  return static_cast<std::size_t>(std::upper_bound(places_.begin() + 1, places_.end() - 1, place) - places_.begin()) -
         1;
}

Path LevelCurve::path() const {
  const auto point = [this](double place) {
    const std::size_t segment = segment_at(place);
    const Theta tangent = (1 / (places_[segment + 1] - places_[segment])) * (points_[segment + 1] - points_[segment]);
    return Coordinates::CurvePoint{points_[segment] + (place - places_[segment]) * tangent, tangent, {}};
  };
  return {point, places_.front(), places_.back(), 4};
}

bool LevelCurve::is_above(Theta point, double place) const {
  // The frame keeps orientation, so left is left in the coordinates (a, b) too.
  const std::size_t segment = segment_at(place);
  return dot(left_of(points_[segment + 1] - points_[segment]), point - points_[segment]) > 0;
}

}  // namespace rel
