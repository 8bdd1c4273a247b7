#pragma once

#include <vector>

#include "runtime/numerics/vector.hpp"

namespace rel {

/// A smooth function through values that have errors: the mean of a Gaussian process (Rasmussen and Williams, 2006).
/// Its covariance is that of a plane plus a squared exponential, so it goes on straight beyond the points. The reach
/// and size of the bumps, and the share of the errors that is real, are those with the best marginal likelihood. Common
/// random numbers make much of the errors smooth.
class Surface {
public:
  struct Sample {
    /// In units that each change the value by about 1, or less.
    Vector at;
    double value = 0;
    double error = 0;
  };

  Surface() = default;
  explicit Surface(const std::vector<Sample>& samples);

  double at(const Vector& place) const;

private:
  struct Kernel {
    double size = 0;
    double reach = 1;

    double between(const Vector& first, const Vector& second) const;
  };

  Kernel kernel_;
  std::vector<Vector> places_;
  std::vector<double> weights_;
};

}  // namespace rel
