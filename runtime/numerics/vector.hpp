#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <initializer_list>
#include <span>
#include <vector>

namespace rel {

/// A point in a space of parameters, or a step between two. A refit of a small test takes microseconds, and makes
/// dozens of these, so a short one is kept in place and never allocates.
class Vector {
public:
  Vector() = default;
  Vector(std::initializer_list<double> values) : Vector(std::span(values.begin(), values.size())) {}
  explicit Vector(std::span<const double> values) {
    make_room(values.size());
    double* place = begin();
    for (const double value : values) *place++ = value;
  }

  static Vector zeros(std::size_t size) {
    Vector made;
    made.make_room(size);
    return made;
  }
  /// A step of 1 in one coordinate.
  static Vector axis(std::size_t size, std::size_t index) {
    Vector made = zeros(size);
    made[index] = 1;
    return made;
  }

  std::size_t size() const { return size_; }
  double* begin() { return size_ <= in_place ? few_.data() : many_.data(); }
  const double* begin() const { return size_ <= in_place ? few_.data() : many_.data(); }
  double* end() { return begin() + size_; }
  const double* end() const { return begin() + size_; }
  double& operator[](std::size_t index) { return begin()[index]; }
  double operator[](std::size_t index) const { return begin()[index]; }

  /// Adds `factor` times another of the same size.
  void add(const Vector& other, double factor = 1) {
    const double* term = other.begin();
    for (double& value : *this) value += factor * *term++;
  }

  friend Vector operator+(Vector x, const Vector& y) {
    x.add(y);
    return x;
  }
  friend Vector operator-(Vector x, const Vector& y) {
    x.add(y, -1);
    return x;
  }
  friend Vector operator*(double factor, Vector x) {
    for (double& value : x) value *= factor;
    return x;
  }

private:
  /// Enough for the Hessian of two parameters.
  static constexpr std::size_t in_place = 4;

  void make_room(std::size_t size) {
    size_ = size;
    if (size > in_place) many_.resize(size);
  }

  std::size_t size_ = 0;
  std::array<double, in_place> few_{};
  std::vector<double> many_;
};

inline double dot(const Vector& x, const Vector& y) {
  double sum = 0;
  const double* factor = y.begin();
  for (const double value : x) sum += value * *factor++;
  return sum;
}

inline double length(const Vector& x) { return std::sqrt(dot(x, x)); }
inline Vector unit(const Vector& x) { return (1 / length(x)) * x; }
inline bool is_finite(const Vector& x) {
  return std::all_of(x.begin(), x.end(), [](double value) { return std::isfinite(value); });
}

}  // namespace rel
