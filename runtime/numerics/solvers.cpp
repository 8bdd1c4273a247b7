#include "runtime/numerics/solvers.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <queue>
#include <utility>

#include "runtime/core/error.hpp"

namespace rel {
namespace {

/// Interpolation needs finite values whose products are finite too.
double tame(double value) {
  if (std::isnan(value)) throw Error("a numerical search met a value that is not a number");
  return std::clamp(value, -1e100, 1e100);
}

struct Panel {
  double from;
  double to;
  double area;
  double error;

  bool operator<(const Panel& other) const { return error < other.error; }
};

Panel measure(const Curve& f, double from, double to) {
  const double half = (to - from) / 2;
  const auto centred = [&](double x) { return f(from + half * (1 + x)); };
  double error = 0;
  const double area = boost::math::quadrature::gauss_kronrod<double, 21>::integrate(centred, -1, 1, 0, 0, &error);
  return {from, to, area * half, error * std::abs(half)};
}

}  // namespace

double find_root(const Curve& f, Point left, Point right, double tolerance) {
  if (left.x > right.x) std::swap(left, right);
  if (left.y == 0 || left.x == right.x) return left.x;
  if (right.y == 0) return right.x;
  const auto close = [&](double a, double b) {
    return std::abs(a - b) <= tolerance + 1e-15 * std::min(std::abs(a), std::abs(b));
  };
  std::uintmax_t steps = 400;
  const auto [low, high] = boost::math::tools::toms748_solve([&](double x) { return tame(f(x)); }, left.x, right.x,
                                                             tame(left.y), tame(right.y), close, steps);
  return low + (high - low) / 2;
}

std::optional<double> find_rising_root(const Curve& f, double start, double step, double reach, double tolerance) {
  Point near{start, tame(f(start))};
  if (near.y == 0) return start;
  const double direction = near.y < 0 ? 1 : -1;
  double distance = 0;
  while (distance < reach) {
    distance = std::min(reach, distance + step);
    step *= 2;
    const double x = start + direction * distance;
    const Point far{x, tame(f(x))};
    if (far.y * direction >= 0) return find_root(f, near, far, tolerance);
    near = far;
  }
  return std::nullopt;
}

double find_root_near(const Curve& f, double start, Interval range) {
  Point near{start, f(start)};
  if (near.y == 0 || std::isnan(near.y)) return near.y == 0 ? start : near.y;
  const bool goes_up = near.y < 0;
  const double end = goes_up ? range.upper : range.lower;
  for (const double share : {1.0 / 256, 1.0 / 32, 1.0 / 8, 0.3, 0.6, 0.9, 1.0}) {
    const double x = std::lerp(start, end, share);
    const Point far{x, f(x)};
    if (far.y == 0 || std::isnan(far.y)) return far.y == 0 ? x : far.y;
    if ((far.y > 0) == goes_up) return goes_up ? find_root(f, near, far) : find_root(f, far, near);
    near = far;
  }
  return (goes_up ? 1 : -1) * std::numeric_limits<double>::infinity();
}

std::optional<std::pair<Point, Point>> first_sign_change(const Curve& f, Point from, Point to) {
  const auto differ = [](Point a, Point b) { return a.y == 0 || b.y == 0 || (a.y < 0) != (b.y < 0); };
  if (differ(from, to)) return std::pair(from, to);
  constexpr int parts = 64;
  const bool geometric = from.x > 0 && to.x > 100 * from.x;
  Point last = from;
  for (int part = 1; part < parts; ++part) {
    const double share = static_cast<double>(part) / parts;
    const double x = geometric ? from.x * std::pow(to.x / from.x, share) : from.x + share * (to.x - from.x);
    const Point next{x, f(x)};
    if (differ(last, next)) return std::pair(last, next);
    last = next;
  }
  return std::nullopt;
}

Point find_minimum(const Curve& f, double from, double to) {
  // Brent's tolerance is relative, so the search runs on a unit interval away from zero.
  const auto place = [&](double unit) { return from + (unit - 1) * (to - from); };
  std::uintmax_t steps = 200;
  const auto [unit, value] =
      boost::math::tools::brent_find_minima([&](double x) { return tame(f(place(x))); }, 1.0, 2.0, 20, steps);
  return {place(unit), value};
}

Point lowest_near(const Curve& f, const std::vector<Point>& grid) {
  constexpr std::size_t most_dips = 3;
  const std::size_t last = grid.size() - 1;
  std::vector<std::size_t> dips;
  for (std::size_t index = 0; index <= last; ++index) {
    if ((index == 0 || grid[index].y < grid[index - 1].y) && (index == last || grid[index].y <= grid[index + 1].y))
      dips.push_back(index);
  }
  std::ranges::stable_sort(dips, {}, [&](std::size_t index) { return grid[index].y; });
  dips.resize(std::min(dips.size(), most_dips));
  Point best{grid.front().x, std::numeric_limits<double>::infinity()};
  const auto keep_lower = [&](Point tried) { best = tried.y < best.y ? tried : best; };
  for (const std::size_t dip : dips) {
    const Interval around{grid[dip > 0 ? dip - 1 : 0].x, grid[std::min(dip + 1, last)].x};
    keep_lower({grid[dip].x, f(grid[dip].x)});
    const Point found = find_minimum(f, around.lower, around.upper);
    keep_lower(found);
    // Values alone give the place to half of their digits. A parabola's vertex also moves smoothly with `f`.
    const double step = 1e-3 * (around.upper - around.lower);
    if (best.x != found.x || found.x - step < around.lower || found.x + step > around.upper) continue;
    const double before = f(found.x - step);
    const double after = f(found.x + step);
    const double vertex = found.x + step / 2 * (before - after) / (before + after - 2 * found.y);
    if (!(std::abs(vertex - found.x) < step / 20)) continue;
    if (const double value = f(vertex); value <= found.y + 1e-11 * std::abs(found.y)) best = {vertex, value};
  }
  return best;
}

Interval range_over_box(const std::function<double(const std::vector<double>&)>& f, const std::vector<Interval>& box) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  constexpr int passes = 3;
  const auto greatest = [&](double sign) {
    std::vector<double> at;
    at.reserve(box.size());
    for (const auto& [lower, upper] : box)
      at.push_back(std::isfinite(upper - lower) ? (lower + upper) / 2 : std::clamp(1.0, lower, upper));
    double best = sign * f(at);
    for (int pass = 0; pass < passes; ++pass) {
      for (std::size_t index = 0; index < box.size(); ++index) {
        for (const double end : {box[index].lower, box[index].upper}) {
          const double before = std::exchange(at[index], end);
          const double value = sign * f(at);
          if (std::isnan(value)) return endless;
          if (value > best) {
            best = value;
          } else {
            at[index] = before;
          }
        }
      }
    }
    return best;
  };
  return {-greatest(-1), greatest(1)};
}

double integrate(const Curve& f, double from, double to, double relative, double absolute) {
  constexpr int most_splits = 600;
  std::priority_queue<Panel> panels;
  panels.push(measure(f, from, to));
  double area = panels.top().area;
  double error = panels.top().error;
  for (int split = 0; split < most_splits && error > std::max(absolute, relative * std::abs(area)); ++split) {
    const Panel worst = panels.top();
    panels.pop();
    const double middle = (worst.from + worst.to) / 2;
    const Panel left = measure(f, worst.from, middle);
    const Panel right = measure(f, middle, worst.to);
    area += left.area + right.area - worst.area;
    error += left.error + right.error - worst.error;
    panels.push(left);
    panels.push(right);
  }
  return area;
}

}  // namespace rel
