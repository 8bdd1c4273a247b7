#include "runtime/numerics/jet.hpp"

namespace rel {

double Jet::bend_between(const Vector& first, const Vector& second) const {
  double sum = 0;
  const double* entry = hessian_.begin();
  for (const double left : first) {
    for (const double right : second) sum += *entry++ * left * right;
  }
  return sum;
}

// Gaussian elimination. A concave function needs no pivoting, and has only negative pivots (Sylvester's criterion).
std::optional<Vector> Jet::step_to_top() const {
  const std::size_t count = size();
  if (count == 2) {
    // Every refit of a law comes here, and Cramer's rule has one division where the loops have three in a row.
    const double determinant = bend(0, 0) * bend(1, 1) - bend(0, 1) * bend(0, 1);
    if (!(bend(1, 1) < 0 && determinant > 0)) return std::nullopt;
    const double inverse = 1 / determinant;
    return Vector{inverse * (bend(0, 1) * slope[1] - bend(1, 1) * slope[0]),
                  inverse * (bend(0, 1) * slope[0] - bend(0, 0) * slope[1])};
  }
  Vector copy = hessian_;
  std::optional<Vector> result = slope;
  double* matrix = copy.begin();
  double* step = result->begin();
  for (std::size_t pivot = 0; pivot < count; ++pivot) {
    const double* top = matrix + pivot * count;
    if (!(top[pivot] < 0)) return std::nullopt;
    for (std::size_t row = pivot + 1; row < count; ++row) {
      const double factor = top[row] / top[pivot];
      for (std::size_t column = row; column < count; ++column) matrix[row * count + column] -= factor * top[column];
      step[row] -= factor * step[pivot];
    }
  }
  for (std::size_t row = count; row-- > 0;) {
    for (std::size_t column = row + 1; column < count; ++column)
      step[row] += matrix[row * count + column] * step[column];
    step[row] /= -matrix[row * count + row];
  }
  return result;
}

Jet Jet::made_concave() const {
  if (is_concave()) return *this;
  Jet mended = *this;
  for (std::size_t i = 0; i < size(); ++i) mended.set_bend(i, i, -std::max(std::abs(bend(i, i)), 1e-100));
  // Capping the correlations just under 1 is enough for two variables. More may need them lower, and at last at zero.
  for (const double correlation : {0.99, 0.5, 0.2, 0.05, 0.0}) {
    for (std::size_t row = 0; row < size(); ++row) {
      for (std::size_t column = 0; column < row; ++column) {
        const double most = correlation * std::sqrt(mended.bend(row, row) * mended.bend(column, column));
        mended.set_bend(row, column, correlation > 0 ? std::clamp(bend(row, column), -most, most) : 0);
      }
    }
    if (mended.is_concave()) break;
  }
  return mended;
}

// Gram and Schmidt's process from the last coordinate back, with minus the Hessian as the inner product.
Frame::Frame(const Jet& peak) : axes_(peak.size()) {
  for (std::size_t index = size(); index-- > 0;) {
    Vector direction = Vector::axis(size(), index);
    for (std::size_t later = index + 1; later < size(); ++later)
      direction.add(axes_[later], peak.bend_between(direction, axes_[later]));
    axes_[index] = (1 / std::sqrt(-peak.curvature(direction))) * direction;
  }
}

Vector Frame::step(const Vector& units) const {
  Vector sum = Vector::zeros(size());
  for (std::size_t index = 0; index < size(); ++index) sum.add(axes_[index], units[index]);
  return sum;
}

Vector Frame::per_unit(const Vector& gradient) const {
  Vector changes = Vector::zeros(size());
  for (std::size_t index = 0; index < size(); ++index) changes[index] = dot(gradient, axes_[index]);
  return changes;
}

}  // namespace rel
