#include "runtime/inference/joint/sphere_search.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Unit directions that cover a space of this size. The second half are the opposites of the first.
std::vector<Vector> compass(std::size_t size) {
  constexpr int in_half_circle = 6;
  std::vector<Vector> directions;
  if (size == 2) {
    for (int turn = 0; turn < in_half_circle; ++turn) {
      const double angle = turn * std::numbers::pi / in_half_circle;
      directions.push_back({std::cos(angle), std::sin(angle)});
    }
  } else {
    for (std::size_t axis = 0; axis < size; ++axis) directions.push_back(Vector::axis(size, axis));
  }
  for (std::size_t index = 0, half = directions.size(); index < half; ++index)
    directions.push_back(-1 * directions[index]);
  return directions;
}

/// The part of a vector that is at right angles to `x`.
Vector across(const Vector& vector, const Vector& x) { return vector - (dot(vector, x) / dot(x, x)) * x; }

/// The steps of the BFGS method, by its two-loop recursion (Nocedal and Wright, 2006, algorithm 7.4).
class QuasiNewton {
public:
  explicit QuasiNewton(std::size_t size) : last_at_(Vector::zeros(size)), last_slope_(last_at_) {}

  Vector next(const Vector& at, const Vector& slope) {
    Lesson lesson{at - last_at_, last_slope_ - slope};
    if (has_last_ && dot(lesson.moved, lesson.turned) > 0) lessons_.push_back(std::move(lesson));
    last_at_ = at;
    last_slope_ = slope;
    has_last_ = true;
    Vector step = slope;
    std::vector<double> weights(lessons_.size());
    for (std::size_t index = lessons_.size(); index-- > 0;) {
      const auto& [moved, turned] = lessons_[index];
      weights[index] = dot(moved, step) / dot(moved, turned);
      step.add(turned, -weights[index]);
    }
    for (std::size_t index = 0; index < lessons_.size(); ++index) {
      const auto& [moved, turned] = lessons_[index];
      step.add(moved, weights[index] - dot(turned, step) / dot(moved, turned));
    }
    return step;
  }

  /// False if there was nothing to forget.
  bool forget() {
    has_last_ = false;
    return !std::exchange(lessons_, {}).empty();
  }

private:
  struct Lesson {
    Vector moved;
    Vector turned;
  };
  std::vector<Lesson> lessons_;
  Vector last_at_;
  Vector last_slope_;
  bool has_last_ = false;
};

}  // namespace

double SphereSearch::value_at(const Vector& x) const {
  return objective_.each(1, [&](std::size_t /*index*/) { return space_.scenario_at(x); }).front();
}

Vector SphereSearch::gradient_at(const Summit& here) const {
  // Long enough to step over the roughness of a quantity that comes from a quadrature or a lattice.
  constexpr double step = 0.003;
  const std::vector<SourceState> states = space_.states_at(here.at);
  // Each step is outwards, since a source without events can move only one way.
  const auto step_of = [&](std::size_t index) { return here.at[index] < -step ? -step : step; };
  const std::vector<double> values = objective_.each(space_.size(), [&](std::size_t index) {
    const std::size_t owner = space_.owner_of(index);
    const RootSpace::Part& part = space_.parts()[owner];
    Vector own = part.share_of(here.at);
    own[index - part.offset] += step_of(index);
    return space_.scenario_with(states, owner, part.state_at(own));
  });
  Vector gradient = Vector::zeros(here.at.size());
  // A step into an infinite value still tells which way is up.
  for (std::size_t index = 0; index < space_.size(); ++index)
    gradient[index] = std::clamp(values[index] - here.value, -100.0, 100.0) / step_of(index);
  return gradient;
}

// A source may matter only once the others have moved, or only far from its own peak. So each goes the whole radius,
// while the others share it; and the second pass has the first one's directions for them.
std::vector<Vector> SphereSearch::own_directions(double radius) const {
  const std::vector<RootSpace::Part>& parts = space_.parts();
  const double shared = radius / std::sqrt(static_cast<double>(parts.size()));
  std::vector<Vector> chosen;
  std::vector<std::vector<SourceState>> tried(parts.size());
  std::vector<SourceState> states;
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const std::vector<Vector> directions = compass(parts[index].size());
    for (const Vector& direction : directions) tried[index].push_back(parts[index].state_at(radius * direction));
    // The first of them makes a law flatter, or lets a source without failures fail, and so leaves no chance at 0 or 1.
    chosen.push_back(directions[parts[index].size() == 1 ? 0 : directions.size() / 2]);
    states.push_back(parts[index].state_at(shared * chosen.back()));
  }
  for (int pass = 0; pass < (parts.size() > 1 ? 2 : 1); ++pass) {
    for (std::size_t index = 0; index < parts.size(); ++index) {
      const std::vector<double> values = objective_.each(
          tried[index].size(), [&](std::size_t way) { return space_.scenario_with(states, index, tried[index][way]); });
      const auto [least, most] = std::minmax_element(values.begin(), values.end());
      if (*least == *most) continue;
      chosen[index] = compass(parts[index].size())[static_cast<std::size_t>(most - values.begin())];
      states[index] = parts[index].state_at(shared * chosen[index]);
    }
  }
  return chosen;
}

std::vector<Vector> SphereSearch::starts(double radius) const {
  constexpr std::size_t most_in_pairs = 12;
  constexpr std::size_t most_starts = 3;
  const std::vector<RootSpace::Part>& parts = space_.parts();
  const std::vector<Vector> directions = own_directions(radius);
  // The others keep a little of the radius, so that a climb can tell whether they would gain from more.
  const auto favouring = [&](std::size_t first, std::size_t second) {
    const double others = 0.3 / std::sqrt(static_cast<double>(parts.size()));
    Vector x = Vector::zeros(space_.size());
    for (std::size_t index = 0; index < parts.size(); ++index)
      parts[index].put((index == first || index == second ? 1 : others) * directions[index], x);
    return radius * unit(x);
  };
  std::vector<Vector> points;
  for (std::size_t first = 0; first < parts.size() && parts.size() > 1; ++first) {
    points.push_back(favouring(first, first));
    for (std::size_t second = 0; second < first && parts.size() > 2 && parts.size() <= most_in_pairs; ++second)
      points.push_back(favouring(first, second));
  }
  const std::vector<double> values =
      objective_.each(points.size(), [&](std::size_t index) { return space_.scenario_at(points[index]); });
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return values[a] > values[b]; });
  std::vector<Vector> best = {favouring(parts.size(), parts.size())};
  for (const std::size_t index : order) {
    const auto is_alike = [&](const Vector& other) { return dot(other, points[index]) > 0.9 * square(radius); };
    if (best.size() <= most_starts && std::none_of(best.begin() + 1, best.end(), is_alike))
      best.push_back(points[index]);
  }
  return best;
}

// The first step turns to the gradient, which is right for a linear quantity (Hasofer and Lind, 1974). Later ones learn
// the curvature.
Summit SphereSearch::climb(Vector from, const std::vector<Summit>& known) const {
  constexpr int most_steps = 60;
  constexpr int most_halvings = 6;
  // In standard errors of the quantity.
  constexpr double least_gain = 3e-5;
  const double radius = length(from);
  const double height = value_at(from);
  Summit here{std::move(from), height};
  QuasiNewton steps(here.at.size());
  for (int round = 0; round < most_steps && std::isfinite(here.value); ++round) {
    const Vector gradient = gradient_at(here);
    const double steepness = length(gradient);
    here.rise = dot(gradient, here.at) / radius;
    if (!(steepness > 0)) break;
    const Vector tangent = (1 / steepness) * across(gradient, here.at);
    Vector step = across(steps.next(here.at, radius * tangent), here.at);
    const double gain = dot(step, tangent);
    if (!(gain > least_gain)) break;
    double share = std::min(1.0, radius / length(step));
    int halvings = 0;
    for (; halvings < most_halvings; ++halvings, share /= 3) {
      Vector next = radius * unit(here.at + share * step);
      const double value = value_at(next);
      if (!(value > here.value + 0.05 * share * gain * steepness)) continue;
      here.at = std::move(next);
      here.value = value;
      break;
    }
    if (halvings == most_halvings && !steps.forget()) break;
    const auto is_reached = [&](const Summit& top) {
      return top.value >= here.value && top.value < infinity && length(top.at - here.at) < 0.1 * radius;
    };
    if (std::any_of(known.begin(), known.end(), is_reached)) return {here.at, -infinity};
  }
  return here;
}

// A ball is the shadow of a sphere with one more coordinate, which the quantity does not depend on.
Summit SphereSearch::highest_inside(const Summit& on_sphere) const {
  std::vector<double> lifted(on_sphere.at.begin(), on_sphere.at.end());
  lifted.push_back(length(on_sphere.at) / 2);
  const Summit top = climb(length(on_sphere.at) * unit(Vector(lifted)), {});
  if (top.value <= on_sphere.value) return {on_sphere.at, on_sphere.value};
  return {Vector(std::span(top.at.begin(), space_.size())), top.value};
}

std::vector<Vector> SphereSearch::with_idle_sources(const Summit& summit) const {
  constexpr double idle = 0.5;
  // As a share of what the same growth of the radius would give on this hill.
  constexpr double least_return = 0.4;
  const std::vector<SourceState> states = space_.states_at(summit.at);
  std::vector<std::pair<double, Vector>> found;
  for (std::size_t index = 0; index < states.size(); ++index) {
    const RootSpace::Part& part = space_.parts()[index];
    if (part.size() == 1 || length(part.share_of(summit.at)) > idle) continue;
    std::vector<Vector> moves;
    for (const double distance : {2.0, 3.0, 4.0}) {
      for (const Vector& direction : compass(part.size())) moves.push_back(distance * direction);
    }
    const std::vector<double> values = objective_.each(moves.size(), [&](std::size_t move) {
      return space_.scenario_with(states, index, part.state_at(moves[move]));
    });
    std::pair<double, Vector> best{least_return, {}};
    for (std::size_t move = 0; move < moves.size(); ++move) {
      Vector x = summit.at;
      part.put(moves[move], x);
      const double yield = (values[move] - summit.value) / (summit.rise * (length(x) - length(summit.at)));
      if (yield > best.first) best = {yield, std::move(x)};
    }
    if (best.first > least_return) found.push_back(std::move(best));
  }
  std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<Vector> points;
  points.reserve(found.size());
  for (auto& [yield, x] : found) points.push_back(std::move(x));
  return points;
}

std::vector<Summit> SphereSearch::survey(double radius) const {
  std::vector<Summit> summits;
  for (Vector& start : starts(radius)) {
    Summit top = climb(std::move(start), summits);
    if (top.value > -infinity || summits.empty()) summits.push_back(std::move(top));
  }
  std::stable_sort(summits.begin(), summits.end(), [](const Summit& a, const Summit& b) { return a.value > b.value; });
  return summits;
}

}  // namespace rel
