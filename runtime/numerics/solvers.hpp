#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "runtime/numerics/interval.hpp"

namespace rel {

using Curve = std::function<double(double)>;

struct Point {
  double x = 0;
  double y = 0;
};

/// A zero of `f` between two points where its signs differ, to within `tolerance` plus rounding. Infinite values are
/// fine.
double find_root(const Curve& f, Point left, Point right, double tolerance = 0);

/// A zero of the rising function `f`, searched from `start` in steps that begin at `step` and double.
/// Nothing if there is none within `reach` of the start.
std::optional<double> find_rising_root(const Curve& f, double start, double step, double reach, double tolerance = 0);

/// The same within a range, searched in steps that grow from a small share of the way to its end. It is infinite, with
/// the sign of that end, if there is none.
double find_root_near(const Curve& f, double start, Interval range);

/// The first stretch between two points of `f` on which it changes sign. The ends are tried first, since each value may
/// be costly, and then 64 parts.
std::optional<std::pair<Point, Point>> first_sign_change(const Curve& f, Point from, Point to);

/// The lowest point of `f` between `from` and `to`, where it has a single dip.
Point find_minimum(const Curve& f, double from, double to);

/// The lowest point of `f` between the ends of a rising grid, on which `f` is given roughly. The dips that look deepest
/// are searched. At a smooth one, the place is good to some eight digits.
Point lowest_near(const Curve& f, const std::vector<Point>& grid);

/// The least and the greatest value of a function over a box, where it is monotone in each coordinate alone. A corner
/// at which it has no value, as for 0/0, leaves both open.
Interval range_over_box(const std::function<double(const std::vector<double>&)>& f, const std::vector<Interval>& box);

/// The integral of `f`, refined until the error is under `relative` of it or under `absolute`.
double integrate(const Curve& f, double from, double to, double relative = 1e-11, double absolute = 0);

}  // namespace rel
