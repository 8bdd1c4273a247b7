#include "runtime/inference/bounds/level_set.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/line_search.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel {
namespace {

/// In standard errors. No sample's best point lies further off.
constexpr double longest_reach = 400;

/// A quarter turn to the left. The curve is traced with higher values on its left.
Vector left_of(const Vector& x) { return {-x[1], x[0]}; }

/// A stride grows while the curve is straight, and shrinks where the last step missed it by an eighth of its length.
double next_stride(double step, double miss) {
  if (miss < step / 100) return 2 * step;
  return step * (miss < step / 8 ? 1.25 : 0.8);
}

/// Follows the curve one way from its start, in the frame's units: a step straight on, then sideways back onto it. This
/// is predictor-corrector continuation (Allgower and Georg, 1990).
std::vector<Vector> trace(const Region& region, const Frame& frame, const Quantity& quantity, const Vector& origin,
                          Vector heading, double way) {
  const double level = quantity.at(origin);
  std::vector<Vector> points;
  Vector here{0, 0};
  // Lengths are in standard errors. Strides may double, so this many steps reach far beyond any resample's peak.
  constexpr int most_steps = 60;
  constexpr double first_stride = 0.2;
  constexpr double shortest_step = 1e-3;
  double stride = first_stride;
  for (int attempt = 0; attempt < most_steps && length(here) < longest_reach && stride > shortest_step; ++attempt) {
    const double room = region.room(origin + frame.step(here), frame.step(way * heading));
    const double step = std::min(stride, 0.999 * room);
    if (step < shortest_step) break;
    const Vector ahead = here + way * step * heading;
    const Vector side = left_of(heading);
    const auto excess = [&](double offset) {
      const double value = quantity.at(region.clamp(origin + frame.step(ahead + offset * side))) - level;
      return std::isnan(value) ? 1 : value;
    };
    // A curve that lies more than a third of the step aside may be another branch, so the step is then cut instead.
    const auto offset = std::abs(excess(0)) < 1e-9 ? 0 : find_rising_root(excess, 0, step / 32, step / 3, step * 1e-3);
    if (!offset || !region.contains(origin + frame.step(ahead + *offset * side))) {
      stride = step / 3;
      continue;
    }
    const Vector next = ahead + *offset * side;
    heading = unit(way * (next - here));
    here = next;
    points.push_back(here);
    stride = next_stride(step, std::abs(*offset));
  }
  return points;
}

/// A broken line. A place on it is the distance, in standard errors, from the point that it was drawn through.
class LevelCurve final : public LevelSet {
public:
  LevelCurve(const Region& region, const Frame& frame, const Quantity& quantity, const Vector& through) {
    const Vector gradient = gradient_in(frame, region, quantity, through);
    const Vector heading =
        length(gradient) > 0 && std::isfinite(length(gradient)) ? -1 * left_of(unit(gradient)) : Vector{0, 1};
    std::vector<Vector> line = trace(region, frame, quantity, through, heading, -1);
    std::reverse(line.begin(), line.end());
    const std::size_t start = line.size();
    line.push_back({0, 0});
    const std::vector<Vector> onward = trace(region, frame, quantity, through, heading, 1);
    line.insert(line.end(), onward.begin(), onward.end());
    if (line.size() == 1) line.push_back(1e-15 * heading);

    for (std::size_t i = 0; i < line.size(); ++i) {
      points_.push_back(region.clamp(through + frame.step(line[i])));
      places_.push_back(i == 0 ? 0 : places_.back() + length(line[i] - line[i - 1]));
    }
    const double shift = places_[start];
    for (double& place : places_) place -= shift;
    for (std::size_t i = 1; i < points_.size(); ++i)
      tangents_.push_back((1 / (places_[i] - places_[i - 1])) * (points_[i] - points_[i - 1]));
  }

  double signed_root(const LikelihoodProblem& sample, const Jet& first, const Peak& free) const override {
    constexpr double stride = 4;
    const auto along = [this, &sample](double place) {
      const std::size_t segment = segment_at(place);
      Vector at = points_[segment];
      at.add(tangents_[segment], place - places_[segment]);
      return sample.at(at).along(tangents_[segment]);
    };
    const LinePeak held = maximise_line({along, {places_.front(), places_.back()}, stride}, 0,
                                        first.along(tangents_[segment_at(0)]), resample_tolerance);
    // The frame keeps orientation, so left is left in the problem's own coordinates too.
    const std::size_t segment = segment_at(held.at);
    const bool is_above = dot(left_of(tangents_[segment]), free.at - points_[segment]) > 0;
    return (is_above ? -1 : 1) * root_of_drop(free.jet.value - held.value);
  }

private:
  std::size_t segment_at(double place) const {
    return static_cast<std::size_t>(std::upper_bound(places_.begin() + 1, places_.end() - 1, place) - places_.begin()) -
           1;
  }

  std::vector<Vector> points_;
  std::vector<Vector> tangents_;
  std::vector<double> places_;
};

}  // namespace

std::unique_ptr<const LevelSet> level_curve(const Fit& fit, const Quantity& quantity, const Vector& through) {
  return std::make_unique<LevelCurve>(fit.problem->region(), Frame(fit.peak.jet), quantity, through);
}

}  // namespace rel
