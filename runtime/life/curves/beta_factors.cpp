#include "runtime/life/curves/beta_factors.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A variate's mean, and its second and third central moments.
struct Moments {
  double mean = 0;
  double second = 0;
  double third = 0;
};

/// The moments of 1 minus the factor: the share of the curve that it takes away.
Moments loss_of(const BetaFactor& factor) {
  const auto& [time, kept, lost, chance] = factor;
  const double total = kept + lost;
  const double mean = lost / total;
  const double second = mean * (kept / total) / (total + 1);
  const double third = 2 * second * (kept - lost) / (total * (total + 2));
  const double miss = 1 - chance;
  return {chance * mean, chance * (second + miss * square(mean)),
          chance * (third + miss * mean * (3 * second + (miss - chance) * square(mean)))};
}

/// The moments of the product of two independent variates.
Moments product_of(const Moments& x, const Moments& y) {
  return {x.mean * y.mean, square(y.mean) * x.second + (square(x.mean) + x.second) * y.second,
          square(y.mean) * y.mean * x.third + 3 * y.mean * (2 * x.mean * x.second + x.third) * y.second +
              (x.mean * (square(x.mean) + 3 * x.second) + x.third) * y.third};
}

/// The quantile of the beta law that has these moments, moved and stretched as needed. The sum of its parameters is
/// that of the beta law on `range` with the same mean and variance, so a variate that is such a law is met exactly.
double fitted_quantile(const Moments& moments, Interval range, double p) {
  if (!(moments.second > 0)) return moments.mean;
  const double sd = std::sqrt(moments.second);
  const double skew = moments.third / (moments.second * sd);
  // Beyond a million the beta law is a gamma law, and its quantile only gets slower.
  const double total =
      std::clamp((moments.mean - range.lower) * (range.upper - moments.mean) / moments.second - 1, 1e-3, 1e6);
  // The skew of Beta(m total, (1 - m) total) is 2 (1 - 2m) sqrt(total + 1)/((total + 2) sqrt(m (1 - m))).
  const double lean = std::abs(skew) * (total + 2) / (2 * std::sqrt(total + 1));
  const double root = std::sqrt(4 + square(lean));
  const double m = 2 / (root * (root + lean));
  const double score =
      (beta_quantile(m * total, (1 - m) * total, skew < 0 ? 1 - p : p) - m) / std::sqrt(m * (1 - m) / (total + 1));
  return std::clamp(moments.mean + (skew < 0 ? -sd : sd) * score, range.lower, range.upper);
}

}  // namespace

std::vector<Drop> draw_curve(std::span<const BetaFactor> factors, Stream& stream) {
  std::vector<Drop> drops;
  drops.reserve(factors.size());
  double alive = 1;
  for (const auto& [time, kept, lost, chance] : factors) {
    if (chance < 1 && stream.uniform() >= chance) continue;
    if (kept <= 0) {
      alive = 0;
    } else if (lost == 1) {
      alive *= std::exp(-stream.exponential() / kept);
    } else {
      const double part = stream.gamma(kept);
      alive *= part / (part + stream.gamma(lost));
    }
    drops.push_back({time, alive});
  }
  return drops;
}

// Neighbours that together take away under a tenth of the standard deviation that the curve already has become one
// beta variate with their mean and variance, at the mean time of their losses.
std::vector<BetaFactor> thinned(const std::vector<BetaFactor>& factors) {
  constexpr std::size_t few = 300;
  if (factors.size() <= few) return factors;
  std::vector<BetaFactor> result;
  double relative_variance = 0;
  for (std::size_t first = 0; first < factors.size();) {
    const double most_loss = 0.1 * std::min(std::sqrt(relative_variance), 0.1);
    double loss = 0;
    double variance = 0;
    double delay = 0;
    std::size_t next = first;
    for (; next < factors.size(); ++next) {
      const Moments one = loss_of(factors[next]);
      if (next > first && (loss + one.mean > most_loss || factors[next].kept <= 0)) break;
      variance = variance * (square(1 - one.mean) + one.second) + square(1 - loss) * one.second;
      delay += (1 - loss) * one.mean * (factors[next].time - factors[first].time);
      loss += (1 - loss) * one.mean;
    }
    if (next == first + 1) {
      result.push_back(factors[first]);
    } else {
      const double total = loss * (1 - loss) / variance - 1;
      result.push_back({factors[first].time + delay / loss, (1 - loss) * total, loss * total});
    }
    if (loss < 1) relative_variance += variance / square(1 - loss);
    first = next;
  }
  return result;
}

// The area from one factor on is that factor times (the stretch to the next + the area from the next on), which gives
// its first three moments exactly in one pass from the end.
double area_quantile(std::span<const BetaFactor> factors, double from, double to, double p) {
  Moments area;
  Interval range{0, 0};
  double later = to;
  const auto go_back_to = [&](double time) {
    const double stretch = later - time;
    area.mean += stretch;
    range = {range.lower + stretch, range.upper + stretch};
    later = time;
  };
  for (auto factor = factors.rbegin(); factor != factors.rend(); ++factor) {
    if (factor->time >= to) continue;
    go_back_to(factor->time);
    const Moments loss = loss_of(*factor);
    area = product_of({1 - loss.mean, loss.second, -loss.third}, area);
    range = {0, loss.mean < 1 ? range.upper : 0};
  }
  go_back_to(from);
  return fitted_quantile(area, range, p);
}

}  // namespace rel
