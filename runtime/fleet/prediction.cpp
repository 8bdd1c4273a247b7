#include "runtime/fleet/prediction.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"
#include "runtime/support/demand.hpp"

namespace rel {
namespace {

double chance_of_at_most(const CountMoments& moments, double count) {
  const auto [mean, variance] = moments;
  if (!std::isfinite(mean + variance)) return 0;
  constexpr double far = 40;
  if (std::abs(count - mean) > far * std::sqrt(variance) + far || mean == 0) return count >= mean ? 1 : 0;
  if (variance > 1e6) return normal_cdf((count + 0.5 - mean) / std::sqrt(variance));
  const double chance = std::min(1 - variance / mean, 1 - 1e-12);
  if (std::abs(chance) < 1e-5) return poisson_at_most(mean, count).yes;
  if (chance < 0) return beta_cdf(-mean / chance, count + 1, mean / variance);
  const double trials = mean / chance;
  return count >= trials - 1e-9 ? 1 : beta_cdf(trials - count, count + 1, 1 - chance);
}

Interval bounds_from(const std::function<double(double)>& at_most, double level, double guess) {
  constexpr double rounding = 1e-12;
  return {least_count([&](double count) { return at_most(count) > 1 - level + rounding; }, guess),
          least_count([&](double count) { return at_most(count) >= level - rounding; }, guess)};
}

}  // namespace

Interval prediction_bounds(const Lattice& counts, double level) {
  const Demand demand = Demand::tabulated(counts);
  return bounds_from([&](double count) { return demand.at_most(count).yes; }, level, demand.mean());
}

Interval prediction_bounds(std::span<const CountMoments> possible, double level, double most) {
  const auto at_most = [&](double count) {
    if (count >= most) return 1.0;
    double sum = 0;
    for (const CountMoments& one : possible) sum += chance_of_at_most(one, count);
    return sum / static_cast<double>(possible.size());
  };
  std::vector<double> means;
  means.reserve(possible.size());
  for (const CountMoments& one : possible) means.push_back(one.mean);
  return bounds_from(at_most, level, std::min(sample_quantile(means, 0.5), 1e14));
}

}  // namespace rel
