#include "runtime/simulation/doubt/surface.hpp"

#include <Eigen/Dense>

#include "runtime/numerics/special.hpp"

namespace rel {

double Surface::Kernel::between(const Vector& first, const Vector& second) const {
  // Wide enough to leave the level and the slopes to the samples.
  constexpr double plane = 4;
  double product = 0;
  double distance = 0;
  for (std::size_t index = 0; index < first.size(); ++index) {
    product += first[index] * second[index];
    distance += square(first[index] - second[index]);
  }
  return plane * (1 + product) + square(size) * std::exp(-distance / (2 * square(reach)));
}

Surface::Surface(const std::vector<Sample>& samples) {
  // What no smooth function of these few coordinates can explain.
  constexpr double least_error = 0.003;
  const auto count = static_cast<Eigen::Index>(samples.size());
  Eigen::VectorXd values(count);
  Eigen::VectorXd errors(count);
  for (const Sample& sample : samples) {
    values(static_cast<Eigen::Index>(places_.size())) = sample.value;
    errors(static_cast<Eigen::Index>(places_.size())) = sample.error;
    places_.push_back(sample.at);
  }
  double best = -infinity;
  weights_.resize(samples.size());
  for (const double reach : {1.5, 3.0, 6.0}) {
    for (const double size : {0.03, 0.15, 0.6, 2.5}) {
      const Kernel kernel{size, reach};
      Eigen::MatrixXd smooth(count, count);
      for (Eigen::Index row = 0; row < count; ++row) {
        for (Eigen::Index column = 0; column <= row; ++column)
          smooth(row, column) =
              kernel.between(places_[static_cast<std::size_t>(row)], places_[static_cast<std::size_t>(column)]);
      }
      for (const double real_share : {0.25, 1.0, 3.0}) {
        Eigen::MatrixXd covariance = smooth;
        covariance.diagonal().array() += (real_share * errors.array()).square() + square(least_error);
        const Eigen::LLT<Eigen::MatrixXd> factors(covariance);
        const Eigen::VectorXd weights = factors.solve(values);
        const double evidence = -values.dot(weights) / 2 - factors.matrixLLT().diagonal().array().log().sum();
        if (factors.info() != Eigen::Success || !(evidence > best)) continue;
        best = evidence;
        kernel_ = kernel;
        weights_.assign(weights.begin(), weights.end());
      }
    }
  }
}

double Surface::at(const Vector& place) const {
  double sum = 0;
  for (std::size_t index = 0; index < places_.size(); ++index)
    sum += weights_[index] * kernel_.between(places_[index], place);
  return sum;
}

}  // namespace rel
