#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "runtime/estimation/bounds.hpp"
#include "runtime/numerics/vector.hpp"

namespace rel {

/// Readings that are normal about start - speed * t^power, with a deviation of start_sd + sd_growth * t.
struct Trend {
  double start = 0;
  double speed = 0;
  double power = 1;
  double start_sd = 0;
  double sd_growth = 0;
  /// Where a deviation that shrinks stops doing so.
  double least_sd = 0;

  static constexpr double least_power = 0.1;
  static constexpr double most_power = 8;
  /// A deviation of zero at the start would make the likelihood infinite, so it grows at most so many times.
  static constexpr double most_growth = 50;

  double mean_at(double age) const { return start - speed * std::pow(age, power); }
  double sd_at(double age) const { return std::max(start_sd + sd_growth * age, least_sd); }
  Law at(double age) const;
};

/// By maximum likelihood, with the readings taken as independent.
Trend fit_trend(const std::vector<double>& times, const std::vector<double>& readings);

/// Linear regression with an intercept.
class Regression {
public:
  /// Each of `factors` has a value for each of `y`.
  Regression(std::vector<double> y, std::vector<std::vector<double>> factors);

  struct Term {
    double value;
    /// Its change for one standard error in each of the fit's independent directions.
    Vector effects;
  };

  Term slope(std::size_t factor) const;
  /// The mean of y at these values of the factors.
  Term predict(const std::vector<double>& values) const;
  Bounds bounds(const Term& term) const;
  double residual_sd() const { return residual_sd_; }
  double r_squared() const { return r_squared_; }
  std::size_t factor_count() const { return factors_.size(); }
  std::size_t observation_count() const { return y_.size(); }

private:
  /// The coefficient of `column` in the fit on it and `others`.
  Term coefficient(const std::vector<double>& column, const std::vector<std::vector<double>>& others) const;

  std::vector<double> y_;
  std::vector<std::vector<double>> factors_;
  /// Columns of length 1, at right angles, that span the intercept and the factors.
  std::vector<std::vector<double>> basis_;
  double residual_sd_ = 0;
  double r_squared_ = 1;
};

}  // namespace rel
