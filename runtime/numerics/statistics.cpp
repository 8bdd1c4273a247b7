#include "runtime/numerics/statistics.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Durbin's matrix formula, applied to a vector one observation at a time.
double kolmogorov_cdf(int count, double distance) {
  const int centre = static_cast<int>(count * distance);
  const int size = 2 * centre + 1;
  const double gap = centre + 1 - count * distance;
  std::vector<double> inverse_factorial(size + 1, 1);
  for (int i = 1; i <= size; ++i) inverse_factorial[i] = inverse_factorial[i - 1] / i;
  std::vector<double> edge(size + 1);
  for (int i = 0; i <= size; ++i) edge[i] = (1 - std::pow(gap, i)) * inverse_factorial[i];
  const double corner =
      (1 - 2 * std::pow(gap, size) + std::pow(std::max(0.0, 2 * gap - 1), size)) * inverse_factorial[size];

  std::vector<double> now(size);
  std::vector<double> next(size);
  now[centre] = 1;
  for (int step = 1; step <= count; ++step) {
    for (int row = 0; row < size; ++row) {
      const bool last = row == size - 1;
      double sum = (last ? corner : edge[row + 1]) * now[0];
      for (int column = std::max(1, row - 24); column <= std::min(row + 1, size - 1); ++column) {
        sum += (last ? edge : inverse_factorial)[row - column + 1] * now[column];
      }
      next[row] = sum * step / count;
    }
    now.swap(next);
  }
  return now[centre];
}

double kolmogorov_limit_cdf(double x) {
  double sum = 0;
  for (int k = 100; k > 0; --k) sum = std::exp(-2 * square(k * x)) - sum;
  return 1 - 2 * sum;
}

}  // namespace

double sample_quantile(std::span<double> sample, double p) {
  const auto count = static_cast<double>(sample.size());
  const double rank = std::clamp(p * (count + 1) - 1, 0.0, count - 1);
  const auto below = sample.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(sample.begin(), below, sample.end());
  const double fraction = rank - std::floor(rank);
  if (fraction == 0 || std::isinf(*below)) return *below;
  return *below + fraction * (*std::min_element(below + 1, sample.end()) - *below);
}

double sample_sd(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  double root_sum = 0;
  for (const double value : values) mean += value / count;
  for (const double value : values) root_sum = std::hypot(root_sum, value - mean);
  return root_sum / std::sqrt(count - 1);
}

Interval binomial_bounds(double hits, double trials, double confidence) {
  return {hits > 0 ? beta_quantile(hits, trials - hits + 1, 1 - confidence) : 0,
          hits < trials ? beta_quantile(hits + 1, trials - hits, confidence) : 1};
}

double kolmogorov_quantile(double count, double confidence) {
  const double root = std::sqrt(count);
  if (count > 1500) {
    // Two correction terms bring the limit law within a millionth at this size.
    const double x = find_root([&](double at) { return kolmogorov_limit_cdf(at) - confidence; }, {0.1, -confidence},
                               {8, 1 - confidence});
    return (x - 1 / (6 * root) - (x - 1) / (4 * count)) / root;
  }
  const double most = std::min(1.0, std::sqrt(std::log(2 / (1 - confidence)) / 2) / root);
  const auto excess = [&](double distance) { return kolmogorov_cdf(static_cast<int>(count), distance) - confidence; };
  return find_root(excess, {0.5 / count, -confidence}, {most, 1 - confidence}, 1e-13);
}

}  // namespace rel
