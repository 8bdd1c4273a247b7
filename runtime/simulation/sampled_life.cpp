#include "runtime/simulation/sampled_life.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "runtime/core/error.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

/// The sums of a counter, read as a curve.
struct Survivors {
  std::span<const double> ages;
  std::span<const double> sums;

  double alive(std::size_t index) const { return sums[index]; }
  double tried(std::size_t index) const { return sums[ages.size() + index]; }
  double share(std::size_t index) const { return tried(index) > 0 ? alive(index) / tried(index) : 0; }
};

/// Where the curve falls to a share: the ages on either side, and the straight line between them.
struct Crossing {
  double before = infinity;
  double between = infinity;
  double after = infinity;
  std::size_t index = 0;

  double gap() const { return std::isinf(after) ? 0 : after - before; }
};

Crossing crossing(const Survivors& curve, double share) {
  std::size_t index = 0;
  while (index < curve.ages.size() && curve.share(index) > share) ++index;
  if (index == curve.ages.size()) return {curve.ages.back(), infinity, infinity, index - 1};
  if (index == 0) return {curve.ages[0], curve.ages[0], curve.ages[0], 0};
  const double part = (curve.share(index - 1) - share) / (curve.share(index - 1) - curve.share(index));
  return {curve.ages[index - 1], std::lerp(curve.ages[index - 1], curve.ages[index], part), curve.ages[index], index};
}

/// A quantile as one set of ages shows it. Times are ages, not counted from the indicator's own.
struct QuantileReading {
  Crossing lower;
  Crossing value;
  Crossing upper;
  /// Too few samples fail after the quantile for it to have an upper bound.
  bool is_open_above = false;
  double share_left = 0;

  /// The cells at the three points are slight beside the interval, or beside the ages themselves, as at a jump.
  bool is_resolved() const {
    // Where some samples never fail, an open bound lies at the last age, which says nothing of the others.
    const double open_end = std::isinf(value.after) ? upper.before : std::min(upper.before, 2 * value.after);
    const double width = (std::isinf(upper.after) ? open_end : upper.after) - lower.before;
    return std::max({lower.gap(), value.gap(), upper.gap()}) <= std::max(0.04 * width, 1e-9 * lower.before);
  }
};

std::optional<QuantileReading> read_quantile(const Survivors& curve, const Indicator& indicator, double level) {
  const double start = indicator.age ? curve.share(0) : 1;
  if (start == 0) return std::nullopt;
  const double share = indicator.failed_share().no;
  QuantileReading reading{.value = crossing(curve, share * start)};
  const double samples = std::max(1.0, start * curve.tried(reading.value.index));
  const Interval margin = binomial_bounds(share * samples, samples, level);
  reading.lower = crossing(curve, margin.upper > 1 - 1 / samples ? 1 : margin.upper * start);
  reading.is_open_above = margin.lower < 1 / samples;
  reading.upper = crossing(curve, reading.is_open_above ? 0 : margin.lower * start);
  reading.share_left = curve.share(curve.ages.size() - 1) / start;
  return reading;
}

/// Ages that fill `from .. to`, with the origin before them and `last` after. A stretch that spans orders of magnitude
/// is cut in equal ratios.
std::vector<double> ages_within(double origin, double from, double to, double last, std::size_t count) {
  const double least = std::max(from - origin, (from > origin ? 1e-30 : 1e-9) * (to - origin));
  std::vector<double> ages = {origin};
  for (std::size_t index = 0; index <= count; ++index) {
    const double part = static_cast<double>(index) / static_cast<double>(count);
    ages.push_back(std::min(to, origin + least * std::pow((to - origin) / least, part)));
  }
  ages.push_back(to);
  ages.push_back(last);
  ages.erase(std::unique(ages.begin(), ages.end()), ages.end());
  return ages;
}

/// Finds ages on which a quantile can be read, and leaves them for the next, larger sample.
class QuantileSearch {
public:
  QuantileSearch(const SurvivorCounter& counter, const Indicator& indicator)
      : counter_(counter), indicator_(indicator), origin_(indicator.age.value_or(0)) {
    const double reach = std::min(origin_ + counter.first_reach, counter.last_reach);
    ages_ = reach > origin_ ? ages_within(origin_, origin_, reach, reach, counter.ages) : std::vector{origin_};
  }

  std::optional<SampledValue> run(const Effort& effort, double level) {
    // Each pass narrows a jump by the number of ages, so this many resolve it.
    constexpr int most_passes = 8;
    for (int passes = 1;;) {
      std::optional<SampledValue> found =
          counter_.sampler(ages_, effort).settle([&](std::span<const double> sums, double /*runs*/) {
            return read(sums, level);
          });
      if (!reading_) return found;
      if (must_reach_further()) {
        const double reach = std::min(origin_ + 8 * (ages_.back() - origin_), counter_.last_reach);
        ages_ = ages_within(origin_, reading_->lower.before, reach, reach, counter_.ages);
      } else if (reading_->is_resolved() || ++passes > most_passes) {
        return bounded(found);
      } else {
        close_in();
      }
    }
  }

  /// Centres the ages on the last interval, with room for the next sample to differ.
  void close_in() {
    if (!reading_ || reading_->lower.before >= ages_.back()) return;
    const double from = reading_->lower.before;
    const double to = std::min(reading_->upper.after, ages_.back());
    if (to <= origin_) return;
    const double room = (to - from) / 8;
    const double last = std::min(origin_ + 2 * (to - origin_), counter_.last_reach);
    ages_ = ages_within(origin_, std::max(from - room, (origin_ + from) / 2), std::min(to + room, last), last,
                        counter_.ages);
  }

  /// Throws if even the lower bound lies past the last age.
  void require_within_reach() const {
    if (!reading_ || std::isfinite(reading_->lower.after)) return;
    if (!counter_.has_horizon) {
      throw Error("this life is too long to sample, or so many never fail: runs of ten million events do not reach it",
                  "ask for `unreliability(run, t)`");
    }
    throw Error(
        fmt::format("{:.3g}% still work at the `horizon`, so this life lies beyond it", 100 * reading_->share_left),
        "give the simulation a longer `horizon`");
  }

private:
  bool must_reach_further() const { return std::isinf(reading_->upper.after) && ages_.back() < counter_.last_reach; }

  /// While the ages are still to change, sampling stops as soon as it has shown where to put them.
  std::optional<SampledValue> read(std::span<const double> sums, double level) {
    reading_ = read_quantile({ages_, sums}, indicator_, level);
    if (!reading_) return std::nullopt;
    if (must_reach_further() || std::isinf(reading_->lower.after)) return SampledValue{};
    if (reading_->is_resolved()) return bounded(SampledValue{});
    const double upper = reading_->is_open_above ? infinity : reading_->upper.between;
    if (std::isinf(reading_->value.between)) return std::nullopt;
    return SampledValue{reading_->value.between - origin_, {reading_->lower.between - origin_, upper - origin_}};
  }

  std::optional<SampledValue> bounded(std::optional<SampledValue> found) const {
    if (!found || std::isinf(reading_->value.between)) return std::nullopt;
    found->value = reading_->value.between - origin_;
    found->bounds.lower = reading_->lower.before - origin_;
    found->bounds.upper = reading_->is_open_above ? infinity : reading_->upper.after - origin_;
    return found;
  }

  const SurvivorCounter& counter_;
  const Indicator& indicator_;
  double origin_;
  std::vector<double> ages_;
  std::optional<QuantileReading> reading_;
};

/// Windows around a time, each half as wide as the one before.
class NestedWindows {
public:
  static constexpr std::size_t count = 24;

  NestedWindows(const Indicator& indicator, double widest)
      : ages(2 * count + 1, indicator.at), is_hazard_(indicator.kind == Indicator::Kind::hazard) {
    for (std::size_t window = 0; window < count; ++window) {
      const double reach = std::ldexp(widest, -static_cast<int>(window));
      ages[window] = std::max(0.0, indicator.at - reach);
      ages[end_of(window)] = indicator.at + reach;
    }
  }

  double width(std::size_t window) const { return ages[end_of(window)] - ages[window]; }

  std::optional<SampledValue> rate(std::span<const double> sums, std::size_t window, double level) const {
    return rate_between(sums, window, end_of(window), level);
  }

  /// The rates on either side of the time differ in step with their distance from it, unless the rate jumps there. So
  /// two windows give the size of a jump by extrapolation. This is that size if it is beyond doubt, or else zero.
  double jump(std::span<const double> sums, std::size_t window) const {
    const std::array<std::size_t, 5> ends = {window - 1, window, count, end_of(window), end_of(window - 1)};
    constexpr std::array<double, 4> weights = {0.5, -1.5, 1.5, -0.5};
    constexpr double one_standard_error = 0.8413;
    double size = 0;
    double variance = 0;
    for (std::size_t part = 0; part < weights.size(); ++part) {
      const std::optional<SampledValue> found = rate_between(sums, ends[part], ends[part + 1], one_standard_error);
      if (!found || std::isinf(found->bounds.upper)) return 0;
      size += weights[part] * found->value;
      variance += square(weights[part] * (found->bounds.upper - found->bounds.lower) / 2);
    }
    return square(size) > square(3.5) * variance ? std::abs(size) : 0;
  }

  /// Lepski's rule: the widest window whose rate lies within the wide bounds of every narrower one.
  std::optional<std::size_t> widest_in_agreement(std::span<const double> sums) const {
    constexpr double wide_level = 0.999;
    Interval allowed{0, infinity};
    std::optional<std::size_t> widest;
    for (std::size_t window = count; window-- > 0;) {
      const std::optional<SampledValue> found = rate(sums, window, wide_level);
      if (!found) return std::nullopt;
      if (std::isinf(found->value) || found->value < allowed.lower || found->value > allowed.upper) break;
      allowed = {std::max(allowed.lower, found->bounds.lower), std::min(allowed.upper, found->bounds.upper)};
      widest = window;
    }
    return widest.value_or(count - 1);
  }

  std::vector<double> ages;

private:
  static std::size_t end_of(std::size_t window) { return 2 * count - window; }

  /// The mean density, or the mean hazard, between two of the ages.
  std::optional<SampledValue> rate_between(std::span<const double> sums, std::size_t from, std::size_t to,
                                           double level) const {
    const Survivors curve{ages, sums};
    const double failed = std::max(0.0, curve.share(from) - curve.share(to)) * curve.tried(from);
    const double trials = is_hazard_ ? curve.alive(from) : curve.tried(from);
    std::optional<SampledValue> share = read_share(std::min(failed, trials), trials, level);
    if (!share) return share;
    const auto per_time = [&](double part) {
      return (is_hazard_ ? -std::log1p(-part) : part) / (ages[to] - ages[from]);
    };
    return SampledValue{per_time(share->value), {per_time(share->bounds.lower), per_time(share->bounds.upper)}};
  }

  bool is_hazard_;
};

}  // namespace

SampledValue sampled_quantile(const SurvivorCounter& counter, const Indicator& indicator, const Effort& effort) {
  QuantileSearch search(counter, indicator);
  // The first stage of sampling, read at a very high confidence, says where to look.
  Effort scouting{.precision = infinity, .seed = effort.seed, .probe = effort.probe};
  if (scouting.probe) scouting.probe->runs = std::min(scouting.probe->runs, 512.0);
  search.run(scouting, 1 - 1e-5);
  search.close_in();
  const std::optional<SampledValue> found = search.run(effort, effort.confidence.each_side());
  search.require_within_reach();
  return or_no_answer(found);
}

// The window that is reported is half as wide as the widest in agreement. Its bias is then a third of their difference
// where the rate is smooth, and the bounds are widened by that. At time zero the window has only one side, and the
// rate may go as a low power of the time, so three times the difference is allowed.
SampledValue sampled_rate(const SurvivorCounter& counter, const Indicator& indicator, const Effort& effort,
                          std::optional<double> widest) {
  const bool is_at_start = indicator.at == 0;
  const double natural = is_at_start ? std::min(counter.first_reach, counter.last_reach) : indicator.at / 4;
  const NestedWindows windows(indicator, std::min(natural, 2 * widest.value_or(infinity)));
  const double level = effort.confidence.each_side();
  double jump = 0;
  const auto read = [&](std::span<const double> sums, double /*runs*/) -> std::optional<SampledValue> {
    const std::optional<std::size_t> agreed = windows.widest_in_agreement(sums);
    if (!agreed) return std::nullopt;
    if (*agreed + 1 == NestedWindows::count)
      throw Error("the reliability jumps at that time, so it has no density or failure rate there");
    SampledValue found = *windows.rate(sums, *agreed + 1, level);
    const double bias = std::abs(windows.rate(sums, *agreed, level)->value - found.value) * (is_at_start ? 3 : 1.0 / 3);
    found.bounds.lower = std::max(0.0, found.bounds.lower - bias);
    found.bounds.upper += bias;
    if (is_at_start) found.first_stretch = windows.width(*agreed + 1);
    if (!is_at_start) jump = windows.jump(sums, *agreed + 1);
    return found;
  };
  SampledValue found = or_no_answer(counter.sampler(windows.ages, effort).settle(read));
  found.is_at_jump = jump > 0;
  found.bounds.lower = std::max(0.0, found.bounds.lower - jump);
  found.bounds.upper += jump;
  return found;
}

}  // namespace rel
