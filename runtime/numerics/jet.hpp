#pragma once

#include <optional>

#include "runtime/numerics/dual.hpp"
#include "runtime/numerics/vector.hpp"

namespace rel {

/// A function's value, gradient and Hessian at one point, in any number of variables.
class Jet {
public:
  Jet() = default;
  /// With no slope and no bend.
  Jet(double constant, std::size_t size)
      : value(constant), slope(Vector::zeros(size)), hessian_(Vector::zeros(size * size)) {}
  explicit Jet(const Dual<1>& of) : value(of.value), slope{of.slope[0]}, hessian_{of.bend[0]} {}
  explicit Jet(const Dual<2>& of)
      : value(of.value), slope{of.slope[0], of.slope[1]}, hessian_{of.bend[0], of.bend[1], of.bend[1], of.bend[2]} {}
  template <std::size_t N>
  explicit Jet(const Dual<N>& of) : value(of.value), slope(of.slope), hessian_(Vector::zeros(N * N)) {
    std::size_t entry = 0;
    for (std::size_t row = 0; row < N; ++row) {
      for (std::size_t column = 0; column <= row; ++column) set_bend(row, column, of.bend[entry++]);
    }
  }

  std::size_t size() const { return slope.size(); }
  double bend(std::size_t row, std::size_t column) const { return hessian_[row * size() + column]; }
  void set_bend(std::size_t row, std::size_t column, double bend) {
    hessian_[row * size() + column] = bend;
    hessian_[column * size() + row] = bend;
  }

  /// Adds another function of the same variables.
  void add(const Jet& other) {
    value += other.value;
    slope.add(other.slope);
    hessian_.add(other.hessian_);
  }

  /// The product of two steps through the Hessian.
  double bend_between(const Vector& first, const Vector& second) const;
  double curvature(const Vector& along) const { return bend_between(along, along); }
  /// The function along a straight line from here.
  Dual<1> along(const Vector& direction) const { return {value, {dot(slope, direction)}, {curvature(direction)}}; }

  /// The step to the top of the quadratic model. Nothing unless that is concave.
  std::optional<Vector> step_to_top() const;
  bool is_concave() const { return step_to_top().has_value(); }
  /// The same slope, with the Hessian mended as little as makes it concave. Newton's step then climbs.
  Jet made_concave() const;

  double value = 0;
  Vector slope;

private:
  Vector hessian_;
};

/// Axes along which one unit is one standard error, so that a near-quadratic likelihood has round contours. They are
/// the columns of the covariance matrix's lower Cholesky factor, and so keep the orientation of the space.
class Frame {
public:
  /// The jet must be concave.
  explicit Frame(const Jet& peak);

  std::size_t size() const { return axes_.size(); }
  const Vector& axis(std::size_t index) const { return axes_[index]; }
  /// The step that goes so many units along each axis.
  Vector step(const Vector& units) const;
  /// A gradient as the change for one unit along each axis.
  Vector per_unit(const Vector& gradient) const;

private:
  std::vector<Vector> axes_;
};

}  // namespace rel
