#include "runtime/inference/bounds/slices.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/inference/bounds/draws.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr std::size_t steps = 24;

/// `f` at even steps over the range, and at the peak if that lies within it.
std::vector<Point> scan(const Curve& f, Interval range, double peak) {
  std::vector<Point> points;
  for (std::size_t step = 0; step <= steps; ++step)
    points.push_back({std::lerp(range.lower, range.upper, static_cast<double>(step) / steps)});
  if (range.lower < peak && peak < range.upper)
    points.insert(std::ranges::lower_bound(points, peak, {}, &Point::x), {peak});
  for (Point& point : points) point.y = f(point.x);
  return points;
}

/// The logarithm of the likelihood's integral over a slice of one or two parameters, by Laplace's method.
double log_weight_of(const std::optional<Slice>& slice) {
  if (!slice) return -infinity;
  const Peak& peak = slice->fit.peak;
  const Jet& jet = peak.jet;
  const double information =
      jet.size() == 1 ? -jet.bend(0, 0) : jet.bend(0, 0) * jet.bend(1, 1) - square(jet.bend(0, 1));
  return jet.value + slice->fit.problem->log_matching_prior(peak.at) - std::log(information) / 2;
}

/// Places with their log-weights, closing in until most of them matter.
std::vector<Point> weighed_places(const SlicedModel& model, const SliceWeights& weights) {
  constexpr double slight = 9;
  Interval range = weights.range;
  std::vector<Point> points;
  for (int round = 0; round < 8; ++round) {
    points =
        scan([&](double at) { return log_weight_of(model.slice_at(at)) + weights.log_prior(at); }, range, model.peak);
    const double top = std::ranges::max(points, {}, &Point::y).y;
    for (Point& point : points) point.y -= top;
    std::size_t first = 0;
    std::size_t last = points.size() - 1;
    while (points[first].y < -slight && points[first + 1].y < -slight) ++first;
    while (points[last].y < -slight && points[last - 1].y < -slight) --last;
    if (last - first > 3 * steps / 4) break;
    range = {points[first].x, points[last].x};
  }
  return points;
}

/// Places that each stand for an equal share of the weight.
std::vector<double> even_places(const std::vector<Point>& points, std::size_t count) {
  constexpr int parts = 32;
  std::vector<Point> gathered;
  double total = 0;
  for (std::size_t index = 1; index < points.size(); ++index) {
    const Point& from = points[index - 1];
    const Point& to = points[index];
    for (int part = 0; part < parts && std::isfinite(from.y + to.y); ++part) {
      const double middle = (part + 0.5) / parts;
      total += (to.x - from.x) * std::exp(std::lerp(from.y, to.y, middle));
      gathered.push_back({std::lerp(from.x, to.x, middle), total});
    }
  }
  std::vector<double> places;
  for (std::size_t index = 0; index < count && total > 0; ++index) {
    const double share = (static_cast<double>(index) + 0.5) / static_cast<double>(count);
    places.push_back(std::ranges::lower_bound(gathered, share * total, {}, &Point::y)->x);
  }
  return places;
}

}  // namespace

double sliced_profile_bound(const SlicedModel& model, const std::function<double(const Vector&)>& score,
                            double radius) {
  const auto height_at = [&](double at) {
    const std::optional<Slice> slice = model.slice_at(at);
    return slice ? slice->fit.peak.jet.value : -infinity;
  };
  const double floor = height_at(model.peak) - square(radius) / 2;
  const auto room_at = [&](double at) { return std::max(height_at(at) - floor, -100.0); };
  std::vector<Point> rooms = scan(room_at, model.range, model.peak);
  const auto first_end = [&] {
    const auto inside = std::ranges::find_if(rooms, [](const Point& point) { return point.y >= 0; });
    if (inside == rooms.end()) return model.peak;
    if (inside == rooms.begin()) return inside->x;
    const auto [left, right] = std::minmax(inside[-1], *inside, [](Point one, Point other) { return one.x < other.x; });
    return find_root(room_at, left, right, 1e-10);
  };
  const double lower = first_end();
  std::ranges::reverse(rooms);
  const Interval range{lower, first_end()};

  const auto bound_at = [&](double at) {
    // The ends of the range are found only to within rounding.
    constexpr double slack = 1e-6;
    const std::optional<Slice> slice = model.slice_at(at);
    if (!slice || slice->fit.peak.jet.value < floor - slack) return -infinity;
    const Quantity quantity{[&](const Vector& point) { return score(slice->parameters_at(point)); }};
    return profile_bound(slice->fit, quantity, root_of_drop(slice->fit.peak.jet.value - floor)).value;
  };
  const Point best = std::ranges::max(scan(bound_at, range, model.peak), {}, &Point::y);
  if (!std::isfinite(best.y)) return best.y;
  const double spacing = (range.upper - range.lower) / steps;
  const auto lowered = [&](double at) { return -std::max(bound_at(at), best.y - 1 - std::abs(best.y)); };
  return std::max(
      best.y,
      -find_minimum(lowered, std::max(best.x - spacing, range.lower), std::min(best.x + spacing, range.upper)).y);
}

std::vector<Vector> sliced_draws(const SlicedModel& model, const SliceWeights& weights, std::size_t count,
                                 Stream& stream) {
  // A walk starts from its slice's peak, so its first points are left out.
  constexpr std::size_t unsettled = 2;
  std::vector<double> places = even_places(weighed_places(model, weights),
                                           weights.are_normal ? 100 : std::clamp<std::size_t>(count / 20, 100, 400));
  for (double& place : places) place = std::clamp(place, model.range.lower, weights.highest);
  std::vector<Vector> drawn;
  std::optional<Slice> slice;
  for (std::size_t index = 0; index < places.size(); ++index) {
    if (index == 0 || places[index] != places[index - 1]) slice = model.slice_at(places[index]);
    if (!slice) continue;
    const std::size_t own = count / places.size() + 1 + unsettled;
    const std::vector<Vector> points =
        weights.are_normal ? normal_draws(slice->fit, own, stream) : likelihood_draws(slice->fit, own, stream);
    for (const Vector& point : std::span(points).subspan(unsettled)) drawn.push_back(slice->parameters_at(point));
  }
  if (drawn.empty()) throw Error("this likelihood is too ragged to draw from", "give `bounds = profile`");
  // Whoever takes only the first few must get a fair sample.
  for (std::size_t left = drawn.size(); left > 1; --left)
    std::swap(drawn[left - 1], drawn[static_cast<std::size_t>(stream.uniform() * static_cast<double>(left)) % left]);
  return drawn;
}

}  // namespace rel
