#include "runtime/life/models/threshold_slices.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/inference/bounds/draws.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

double depth_of(const Vector& at) { return square(at[at.size() - 1]); }

Vector with_threshold(const Vector& of_slice, double threshold) { return {of_slice[0], of_slice[1], threshold}; }

/// The logarithm of a slice's weight for each unit of depth, by Laplace's method.
double log_weight_at(const ModelProblem& problem, double depth) {
  const std::optional<ModelFit> slice = fit_at_depth(problem, depth);
  if (!slice) return -infinity;
  const Peak& peak = slice->fit.peak;
  const Jet& jet = peak.jet;
  const double information =
      jet.size() == 1 ? -jet.bend(0, 0) : jet.bend(0, 0) * jet.bend(1, 1) - square(jet.bend(0, 1));
  return jet.value + slice->problem().log_matching_prior(peak.at) - std::log(information) / 2 - depth;
}

/// Depths with their log-weights, closing in until most of them matter.
std::vector<Point> weighed_depths(const ModelFit& fit) {
  constexpr std::size_t steps = 24;
  constexpr double slight = 9;
  // The weight may stay level as the threshold falls, since the law tends to one on the whole line.
  constexpr double shallowest = -1.5;
  const double peak = depth_of(fit.fit.peak.at);
  Interval range{shallowest, std::min(peak + 2 * slight, 30.0)};
  std::vector<Point> points;
  for (int round = 0; round < 8; ++round) {
    points.clear();
    for (std::size_t step = 0; step <= steps; ++step)
      points.push_back({std::lerp(range.lower, range.upper, static_cast<double>(step) / steps)});
    if (range.lower < peak && peak < range.upper)
      points.insert(std::ranges::lower_bound(points, peak, {}, &Point::x), {peak});
    for (Point& point : points) point.y = log_weight_at(fit.problem(), point.x);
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

/// Depths that each stand for an equal share of the weight.
std::vector<double> even_depths(const std::vector<Point>& points, std::size_t count) {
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
  std::vector<double> depths;
  for (std::size_t index = 0; index < count && total > 0; ++index) {
    const double share = (static_cast<double>(index) + 0.5) / static_cast<double>(count);
    depths.push_back(std::max(0.0, std::ranges::lower_bound(gathered, share * total, {}, &Point::y)->x));
  }
  return depths;
}

}  // namespace

double threshold_at(const ModelProblem& problem, double depth) {
  return -problem.coordinates().first_failure() * std::expm1(-depth);
}

std::optional<ModelFit> fit_at_depth(const ModelProblem& problem, double depth) {
  const double threshold = threshold_at(problem, depth);
  UnitRows rows = problem.units();
  for (UnitRow& row : rows) {
    for (double* age : {&row.from, &row.to, &row.entry}) *age = *age > 0 ? std::max(*age - threshold, 0.0) : 0;
  }
  return fit_one_law(problem.form().plain(), std::move(rows));
}

double threshold_profile_bound(const ModelFit& fit, const std::function<double(const Vector&)>& score, double radius) {
  constexpr std::size_t steps = 16;
  const ModelProblem& problem = fit.problem();
  const double floor = fit.log_likelihood() - square(radius) / 2;
  const auto room_at = [&](double depth) {
    const std::optional<ModelFit> slice = fit_at_depth(problem, depth);
    return slice ? slice->log_likelihood() - floor : -1;
  };
  const double peak = depth_of(fit.fit.peak.at);
  const auto end_towards = [&](double limit) {
    const double room = room_at(limit);
    return room >= 0 ? limit : find_root(room_at, {peak, square(radius) / 2}, {limit, room}, 1e-10);
  };
  const Interval range{end_towards(0), end_towards(depth_of(problem.region().most))};
  const auto bound_at = [&](double depth) {
    const std::optional<ModelFit> slice = fit_at_depth(problem, depth);
    if (!slice) return -infinity;
    const Quantity quantity{[&](const Vector& at) {
      return score(with_threshold(slice->parameters_at(at), threshold_at(problem, depth)));
    }};
    return profile_bound(slice->fit, quantity, root_of_drop(slice->log_likelihood() - floor)).value;
  };
  const double spacing = (range.upper - range.lower) / steps;
  Point best{peak, bound_at(peak)};
  for (std::size_t step = 0; step <= steps; ++step) {
    const double depth = range.lower + spacing * static_cast<double>(step);
    if (const double bound = bound_at(depth); bound > best.y) best = {depth, bound};
  }
  if (!std::isfinite(best.y)) return best.y;
  const auto lowered = [&](double depth) { return -bound_at(depth); };
  return std::max(
      best.y,
      -find_minimum(lowered, std::max(best.x - spacing, range.lower), std::min(best.x + spacing, range.upper)).y);
}

std::vector<Vector> threshold_draws(const ModelFit& fit, std::size_t count, Stream& stream) {
  // A walk starts from its slice's peak, so its first points are left out.
  constexpr std::size_t unsettled = 2;
  constexpr double failures_of_a_normal_fit = 300;
  const ModelProblem& problem = fit.problem();
  const bool is_normal = count_failures(problem.units()) > failures_of_a_normal_fit;
  const std::vector<double> depths =
      even_depths(weighed_depths(fit), is_normal ? 100 : std::clamp<std::size_t>(count / 20, 100, 400));
  std::vector<Vector> drawn;
  std::optional<ModelFit> slice;
  for (std::size_t index = 0; index < depths.size(); ++index) {
    if (index == 0 || depths[index] != depths[index - 1]) slice = fit_at_depth(problem, depths[index]);
    if (!slice) continue;
    const std::size_t own = count / depths.size() + 1 + unsettled;
    const std::vector<Vector> points =
        is_normal ? normal_draws(slice->fit, own, stream) : likelihood_draws(slice->fit, own, stream);
    for (const Vector& point : std::span(points).subspan(unsettled))
      drawn.push_back(with_threshold(slice->parameters_at(point), threshold_at(problem, depths[index])));
  }
  if (drawn.empty())
    throw Error("the likelihood of this threshold is too ragged to draw from", "give `bounds = profile`");
  // Whoever takes only the first few must get a fair sample.
  for (std::size_t left = drawn.size(); left > 1; --left)
    std::swap(drawn[left - 1], drawn[static_cast<std::size_t>(stream.uniform() * static_cast<double>(left)) % left]);
  return drawn;
}

}  // namespace rel
