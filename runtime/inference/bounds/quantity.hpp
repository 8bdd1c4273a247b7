#pragma once

#include <limits>

#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

/// What is to be bounded, as a function of a problem's parameters. It should be on a scale that covers the whole line,
/// such as a logarithm or log-odds. Each method finds an upper bound, and a lower one is that of minus the quantity.
struct Quantity {
  /// It is called from several threads.
  std::function<double(const Vector&)> at;
  /// A value past this one only shows where the range of numbers ends, and is no bound.
  double ceiling = std::numeric_limits<double>::infinity();
};

/// The quantity's change for one unit along each axis of `frame`, by differences that stay within the region.
Vector gradient_in(const Frame& frame, const Region& region, const Quantity& quantity, const Vector& at);

}  // namespace rel
