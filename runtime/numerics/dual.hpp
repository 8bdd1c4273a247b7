#pragma once

#include <array>
#include <cmath>
#include <cstddef>

namespace rel {

/// A number that carries its first and second derivatives in `N` variables, so that a formula is written once and
/// gives them all. With g and H the gradient and Hessian of x, the chain rule for any smooth f is
///
///   gradient of f(x) = f'(x) g        Hessian of f(x) = f'(x) H + f''(x) g g^T
///
/// and every function of one argument is that rule with its own f, f' and f''. See Griewank and Walther, Evaluating
/// Derivatives (2008), chapter 13.
template <std::size_t N>
struct Dual {
  double value = 0;
  std::array<double, N> slope{};
  /// The Hessian's lower triangle, row by row. For two variables a and b that is aa, ab, bb.
  std::array<double, N*(N + 1) / 2> bend{};

  static Dual variable(double at, std::size_t index) {
    Dual made{at};
    made.slope[index] = 1;
    return made;
  }

  /// f of this number, given f and its two derivatives here.
  Dual through(double f, double first, double second) const {
    Dual result = first * *this;
    result.value = f;
    result.add_outer_products(second / 2, *this, *this);
    return result;
  }

  /// Adds `factor` times another.
  void add(const Dual& other, double factor = 1) {
    value += factor * other.value;
    for (std::size_t i = 0; i < slope.size(); ++i) slope[i] += factor * other.slope[i];
    for (std::size_t i = 0; i < bend.size(); ++i) bend[i] += factor * other.bend[i];
  }

  /// Adds factor (g h^T + h g^T) to the Hessian, where g and h are the gradients of `x` and `y`.
  void add_outer_products(double factor, const Dual& x, const Dual& y) {
    std::size_t entry = 0;
    for (std::size_t row = 0; row < N; ++row) {
      for (std::size_t column = 0; column <= row; ++column)
        bend[entry++] += factor * x.slope[row] * y.slope[column] + factor * y.slope[row] * x.slope[column];
    }
  }

  friend Dual operator+(Dual x, const Dual& y) {
    x.add(y);
    return x;
  }
  friend Dual operator-(Dual x, const Dual& y) {
    x.add(y, -1);
    return x;
  }
  friend Dual operator*(double factor, const Dual& x) {
    Dual result;
    result.add(x, factor);
    return result;
  }

  friend Dual operator*(const Dual& x, const Dual& y) {
    Dual result = x.value * y + y.value * x;
    result.value = x.value * y.value;
    result.add_outer_products(1, x, y);
    return result;
  }

  // The product rule, solved for the quotient. It never squares the divisor, which may be near the end of the range.
  friend Dual operator/(const Dual& x, const Dual& y) {
    const double quotient = x.value / y.value;
    Dual result = (1 / y.value) * (x - quotient * y);
    result.value = quotient;
    result.add_outer_products(-1, result, (1 / y.value) * y);
    return result;
  }

  friend Dual operator-(const Dual& x) { return -1.0 * x; }
  friend Dual operator+(const Dual& x, double y) { return x + Dual{y}; }
  friend Dual operator+(double x, const Dual& y) { return Dual{x} + y; }
  friend Dual operator-(const Dual& x, double y) { return x - Dual{y}; }
  friend Dual operator-(double x, const Dual& y) { return Dual{x} - y; }
  friend Dual operator*(const Dual& x, double y) { return y * x; }
  friend Dual operator/(const Dual& x, double y) { return (1 / y) * x; }
  friend Dual operator/(double x, const Dual& y) { return Dual{x} / y; }
};

/// What a formula for any scalar branches on.
constexpr double value_of(double x) { return x; }
template <std::size_t N>
double value_of(const Dual<N>& x) {
  return x.value;
}

/// The elementary functions, for doubles and dual numbers alike.
namespace generic {

using std::exp;
using std::log;
using std::log1p;
using std::pow;
using std::sqrt;

template <std::size_t N>
Dual<N> exp(const Dual<N>& x) {
  const double grown = std::exp(x.value);
  return x.through(grown, grown, grown);
}

// Dividing by the value first keeps the square of a huge or tiny one out of it.
template <std::size_t N>
Dual<N> log(const Dual<N>& x) {
  return (x / x.value).through(std::log(x.value), 1, -1);
}

template <std::size_t N>
Dual<N> log1p(const Dual<N>& x) {
  return (x / (1 + x.value)).through(std::log1p(x.value), 1, -1);
}

template <std::size_t N>
Dual<N> sqrt(const Dual<N>& x) {
  const double root = std::sqrt(x.value);
  return (x / x.value).through(root, root / 2, -root / 4);
}

template <std::size_t N>
Dual<N> pow(const Dual<N>& x, const Dual<N>& power) {
  return exp(power * log(x));
}

}  // namespace generic

}  // namespace rel
