#pragma once

#include <cmath>

namespace rel {

/// A law's two parameters in a family's `Coordinates`, or a step between two such points.
struct Theta {
  double a = 0;
  double b = 0;

  friend Theta operator+(Theta x, Theta y) { return {x.a + y.a, x.b + y.b}; }
  friend Theta operator-(Theta x, Theta y) { return {x.a - y.a, x.b - y.b}; }
  friend Theta operator*(double factor, Theta x) { return {factor * x.a, factor * x.b}; }
};

inline double dot(Theta x, Theta y) { return x.a * y.a + x.b * y.b; }

/// A function's value with its first and second derivatives.
struct Jet {
  double value = 0;
  Theta slope;
  double aa = 0;
  double ab = 0;
  double bb = 0;

  void add(const Jet& other, double factor = 1) {
    value += factor * other.value;
    slope = slope + factor * other.slope;
    aa += factor * other.aa;
    ab += factor * other.ab;
    bb += factor * other.bb;
  }

  double curvature(Theta along) const {
    return aa * along.a * along.a + 2 * ab * along.a * along.b + bb * along.b * along.b;
  }
  double determinant() const { return aa * bb - ab * ab; }
  bool is_concave() const { return bb < 0 && determinant() > 0; }
  /// The inverse of minus the Hessian, times `x`.
  Theta solve(Theta x) const { return (1 / determinant()) * Theta{ab * x.b - bb * x.a, ab * x.a - aa * x.b}; }
};

/// Axes along which one unit is one standard error, so that a near-quadratic likelihood has round contours.
struct Frame {
  Theta first;
  Theta second;

  explicit Frame(const Jet& peak)
      : first(std::sqrt(-peak.bb / peak.determinant()) * Theta{1, -peak.ab / peak.bb}),
        second{0, 1 / std::sqrt(-peak.bb)} {}

  Theta step(Theta units) const { return units.a * first + units.b * second; }
};

}  // namespace rel
