#include "runtime/inference/regression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

/// The lowest point of a function that may have several dips.
Point lowest(const Curve& f, double from, double to, int parts) {
  const double spacing = (to - from) / parts;
  Point best{from, infinity};
  for (int part = 0; part <= parts; ++part) {
    if (const double value = f(from + part * spacing); value < best.y) best = {from + part * spacing, value};
  }
  const Point refined = find_minimum(f, std::max(from, best.x - spacing), std::min(to, best.x + spacing));
  return refined.y < best.y ? refined : best;
}

/// For a given power and ratio of deviations, the rest of a trend is a weighted straight line.
class TrendFit {
public:
  TrendFit(const std::vector<double>& times, const std::vector<double>& readings)
      : times_(times), readings_(readings), last_(*std::max_element(times.begin(), times.end())), worn_(times.size()) {}

  /// Minus the log-likelihood at the best ratio of deviations for this power.
  double fit_power(double power) {
    check_interrupt();
    trend.power = power;
    std::transform(times_.begin(), times_.end(), worn_.begin(), [&](double t) { return std::pow(t / last_, power); });
    return fit_line(lowest([&](double growth) { return fit_line(growth); }, 0, 1 - 1 / Trend::most_growth, 7).x);
  }

  Trend trend;

private:
  double fit_line(double growth) {
    const auto spread = [&](std::size_t i) { return 1 - growth + growth * times_[i] / last_; };
    double total = 0;
    Point mean;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      const double weight = 1 / square(spread(i));
      total += weight;
      mean = {mean.x + weight / total * (worn_[i] - mean.x), mean.y + weight / total * (readings_[i] - mean.y)};
    }
    double across = 0;
    double along = 0;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      across += square((worn_[i] - mean.x) / spread(i));
      along += (worn_[i] - mean.x) * (readings_[i] - mean.y) / square(spread(i));
    }
    double squares = 0;
    double log_spreads = 0;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      squares += square((readings_[i] - mean.y - along / across * (worn_[i] - mean.x)) / spread(i));
      log_spreads += std::log(spread(i));
    }
    const auto count = static_cast<double>(times_.size());
    const double sd = std::sqrt(squares / (count - 3));
    trend = {mean.y - along / across * mean.x, -along / across / std::pow(last_, trend.power), trend.power,
             sd * (1 - growth), sd * growth / last_};
    return count / 2 * std::log(squares + 1e-300) + log_spreads;
  }

  const std::vector<double>& times_;
  const std::vector<double>& readings_;
  double last_;
  std::vector<double> worn_;
};

/// What is left of `values` after their best fit on `columns`.
std::vector<double> residuals(std::vector<double> values, const std::vector<std::vector<double>>& columns) {
  if (columns.empty()) return values;
  std::vector<std::vector<double>> rows(values.size());
  for (const std::vector<double>& column : columns) {
    for (std::size_t row = 0; row < rows.size(); ++row) rows[row].push_back(column[row]);
  }
  const std::vector<double> coefficients = least_squares(rows, values);
  for (std::size_t row = 0; row < rows.size(); ++row)
    values[row] -= std::inner_product(coefficients.begin(), coefficients.end(), rows[row].begin(), 0.0);
  return values;
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Law Trend::at(double age) const { return sd_at(age) > 0 ? normal(mean_at(age), sd_at(age)) : fixed(mean_at(age)); }

Trend fit_trend(const std::vector<double>& times, const std::vector<double>& readings) {
  if (times.size() != readings.size())
    throw Error(fmt::format("there are {} times but {} readings", times.size(), readings.size()),
                "give one time for each reading", "readings");
  for (const double t : times) non_negative(t, "times");
  if (times.size() < 6 || std::set(times.begin(), times.end()).size() < 3) {
    throw Error("a trend has five parameters, and needs at least six readings at three or more ages", "", "readings");
  }
  TrendFit fit(times, readings);
  fit.fit_power(std::exp(lowest([&](double log_power) { return fit.fit_power(std::exp(log_power)); },
                                std::log(Trend::least_power), std::log(Trend::most_power), 16)
                             .x));
  if (!std::isfinite(fit.trend.start + fit.trend.speed + fit.trend.start_sd))
    throw Error("these readings are too large or too close together to fit", "", "readings");
  return fit.trend;
}

Regression::Regression(std::vector<double> y, std::vector<std::vector<double>> factors)
    : y_(std::move(y)), factors_(std::move(factors)) {
  const double degrees = static_cast<double>(y_.size()) - static_cast<double>(factors_.size()) - 1;
  if (degrees < 1)
    throw Error(
        fmt::format("a regression on {} factors needs at least {} observations", factors_.size(), factors_.size() + 2),
        "", "y");
  std::vector<std::vector<double>> columns = {std::vector<double>(y_.size(), 1)};
  const std::vector<double> about_mean = residuals(y_, columns);
  columns.insert(columns.end(), factors_.begin(), factors_.end());
  const std::vector<double> left = residuals(y_, columns);
  residual_sd_ = std::sqrt(dot(left, left) / degrees);
  if (!std::isfinite(residual_sd_)) throw Error("these values are too large to fit", "", "y");
  for (const std::vector<double>& column : columns) {
    std::vector<double> own = residuals(column, basis_);
    const double size = std::sqrt(dot(own, own));
    for (double& value : own) value /= size;
    basis_.push_back(std::move(own));
  }
  if (dot(about_mean, about_mean) > 0) r_squared_ = std::max(0.0, 1 - dot(left, left) / dot(about_mean, about_mean));
}

// Only the part of a column that the others do not explain says anything of its coefficient.
Regression::Term Regression::coefficient(const std::vector<double>& column,
                                         const std::vector<std::vector<double>>& others) const {
  const std::vector<double> own = residuals(column, others);
  Term term{dot(own, y_) / dot(own, own), Vector::zeros(basis_.size())};
  for (std::size_t index = 0; index < basis_.size(); ++index)
    term.effects[index] = residual_sd_ * (dot(own, basis_[index]) / dot(own, own));
  return term;
}

Regression::Term Regression::slope(std::size_t factor) const {
  std::vector<std::vector<double>> others = factors_;
  others[factor].assign(y_.size(), 1);
  return coefficient(factors_[factor], others);
}

// Measured from the given values, the prediction is the intercept.
Regression::Term Regression::predict(const std::vector<double>& values) const {
  std::vector<std::vector<double>> shifted = factors_;
  for (std::size_t factor = 0; factor < shifted.size(); ++factor) {
    for (double& value : shifted[factor]) value -= values[factor];
  }
  return coefficient(std::vector<double>(y_.size(), 1), shifted);
}

Bounds Regression::bounds(const Term& term) const {
  const Confidence confidence;
  const double margin = length(term.effects) *
                        student_quantile(static_cast<double>(y_.size() - factors_.size() - 1), confidence.each_side());
  return {term.value - margin, term.value + margin, confidence, "exact"};
}

}  // namespace rel
