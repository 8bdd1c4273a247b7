#include "runtime/simulation/ratio_sums.hpp"

#include <algorithm>
#include <bit>

#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

enum Slot : std::size_t {
  tops,
  bottoms,
  top_squares,
  products,
  bottom_squares,
  top_cubes,
  runs_with_top,
  runs_with_bottom,
  /// Runs with a top are counted in one of eight buckets by a hash of their own ratio, so that runs which all give the
  /// same answer show as one full bucket.
  first_bucket,
};
constexpr std::size_t buckets = RatioSums::width - first_bucket;

std::size_t bucket_of(double ratio) {
  // Single precision forgives rounding. The top three bits of the product are Knuth's multiplicative hash.
  static_assert(buckets == 8);
  return std::bit_cast<std::uint32_t>(static_cast<float>(ratio)) * 2'654'435'761U >> 29;
}

/// The `p`-quantile of the gamma law with this mean and variance.
double gamma_bound(double mean, double variance, Chance p) {
  const double shape = mean * mean / variance;
  return std::isfinite(shape) ? mean * (gamma_quantile(shape, p) / shape) : mean;
}

/// A margin that also allows for one more event of this size. With no other scatter it is Poisson's bound for a count
/// of zero, -ln(1 - level) events.
double with_one_more(double margin, double size, double level) {
  return size + std::hypot(margin, std::max(0.0, -std::log1p(-level) - 1) * size);
}

/// Of the tops, whose sum is positive.
double skewness(std::span<const double> sums, double runs) {
  const double mean = sums[tops] / runs;
  const double second = sums[top_squares] / runs / mean / mean;
  const double third = sums[top_cubes] / runs / mean / mean / mean;
  const double variance = second - 1;
  // With next to no scatter, the skewness is rounding, and of no consequence.
  return variance < 1e-8 ? 0 : (third - 3 * second + 2) / variance / std::sqrt(variance);
}

}  // namespace

void RatioSums::add(std::span<double> sums, double top, double bottom) {
  sums[tops] += top;
  sums[bottoms] += bottom;
  sums[top_squares] += top * top;
  sums[products] += top * bottom;
  sums[bottom_squares] += bottom * bottom;
  sums[top_cubes] += top * top * top;
  sums[runs_with_top] += top != 0 ? 1 : 0;
  sums[runs_with_bottom] += bottom > 0 ? 1 : 0;
  if (top != 0 && bottom > 0) sums[first_bucket + bucket_of(top / bottom)] += 1;
}

std::optional<SampledValue> RatioSums::read(std::span<const double> sums, double runs, double level,
                                            const RatioLimits& limits) {
  if (!(sums[bottoms] > 0)) return std::nullopt;
  const double ceiling = limits.ceiling;
  const double ratio = sums[tops] / sums[bottoms];
  const double counted = sums[runs_with_bottom];
  const double unseen_share = binomial_bounds(0, counted, level).upper;
  if (ratio <= 0) return SampledValue{0, {0, ceiling * unseen_share}};
  const double value = std::min(ratio, ceiling);
  if (counted < 2) return SampledValue{value, {0, ceiling}};

  const double scatter =
      std::max(0.0, sums[top_squares] - 2 * ratio * sums[products] + ratio * ratio * sums[bottom_squares]);
  const double widening = student_quantile(counted - 1, level) / normal_quantile(std::max(level, 0.5 + 1e-9));
  const double variance = scatter * counted / (counted - 1) * square(widening / sums[bottoms]);
  // Fay and Feuer (1997): the upper bound allows for one more contribution, to the extent that runs gave nothing.
  const double one_more = (1 - sums[runs_with_top] / runs) * sums[top_squares] / sums[tops] / sums[bottoms];
  double below = std::max(0.0, ratio - gamma_bound(ratio, variance, Chance::of(level).opposite()));
  double above = std::max(0.0, gamma_bound(ratio + one_more, variance + square(one_more), Chance::of(level)) - ratio);

  const double alike = *std::max_element(sums.begin() + first_bucket, sums.begin() + width);
  if (alike == counted && scatter <= 1e-12 * sums[top_squares]) {
    // That all runs agree shows only that others are rare.
    below = std::max(below, unseen_share * value);
    above = std::max(above, unseen_share * (std::isinf(ceiling) ? value : ceiling - value));
  } else if (alike > counted / 2) {
    const double departure = std::sqrt(scatter / std::max(1.0, counted - alike)) / sums[bottoms];
    below = with_one_more(below, departure, level);
    above = with_one_more(above, departure, level);
  }
  below = with_one_more(below, limits.unseen_fall / sums[bottoms], level);
  above = with_one_more(above, (limits.unseen_rise + limits.unseen_multiple * ratio) / sums[bottoms], level);
  SampledValue found{value, {std::clamp(ratio - below, 0.0, value), std::min(ratio + above, ceiling)}};
  // The gamma shape copes with a moderate skewness in however few runs.
  constexpr double moderate_skewness = 5;
  found.has_long_tail =
      limits.may_have_long_tail && skewness(sums, runs) > moderate_skewness && !is_well_spread(sums, runs);
  if (found.has_long_tail) found.bounds.upper = ceiling;
  return found;
}

double RatioSums::total(std::span<const double> sums) { return sums[tops]; }

// Cochran's rule asks for more than 25 g^2 values, where g is their skewness. If k runs carry the whole sum, g^2 is
// runs / k, so it asks for 25 such runs.
bool RatioSums::is_well_spread(std::span<const double> sums, double runs) {
  constexpr double cochran = 25;
  if (runs < cochran || !(sums[tops] > 0)) return false;
  return runs > cochran * square(skewness(sums, runs));
}

}  // namespace rel
