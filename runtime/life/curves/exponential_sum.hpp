#pragma once

#include <vector>

namespace rel {

/// Over some exponential variates, the sums of 1/rate, 1/rate^2 and 1/rate^3: the mean of their sum, its variance,
/// and half its third central moment.
struct RateSums {
  double first = 0;
  double second = 0;
  double third = 0;

  /// Adds `count` variates with the rates `least`, `least` + 1, and so on.
  void add(double least, double count);
};

/// The law of a sum of independent exponential variates. The slowest ones give it its skew, and are taken exactly.
/// The many fast ones of a large sample are taken together, as a shifted gamma variate with their three moments.
class ExponentialSum {
public:
  /// With this many taken exactly, the others' fourth moment moves a quantile by under 1e-4 standard deviations.
  static constexpr std::size_t exact_terms = 200;

  /// `slow` holds rates in rising order, and at least one.
  ExponentialSum(std::vector<double> slow, const RateSums& fast);

  double quantile(double p) const;

private:
  /// The chance that the sum is at most `start_` + `reach`.
  double cdf(double reach) const;

  std::vector<double> slow_;
  RateSums fast_;
  double mean_ = 0;
  /// The sum is as good as never under `start_` + `least_reach_`.
  double start_ = 0;
  double least_reach_ = 0;
};

}  // namespace rel
