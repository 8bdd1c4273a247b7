#pragma once

#include <memory>
#include <span>

#include "runtime/estimation/estimate.hpp"

namespace rel {

/// Times this close, in relative terms, are one time that was converted from different units.
inline constexpr double time_dust = 1e-12;

/// A time, or the instant after it. A unit last seen working at a time counts at that time, and not just after.
struct Moment {
  double time = 0;
  bool just_after = false;

  /// The first time that lies at or past this moment.
  double reached_at() const;
};

/// A random curve's reliability from `time` on.
struct Drop {
  double time;
  double alive;
};

/// The cautious edge gives lower bounds of the reliability, and the hopeful edge upper ones.
enum class Side { cautious, hopeful };

/// One side of the doubt in an observed curve: a random curve of steps, whose quantiles are confidence bounds.
class BandEdge {
public:
  virtual ~BandEdge() = default;

  /// Where the curve may fall, in order.
  virtual std::span<const Moment> moments() const = 0;
  /// The bound on the chance of failure once the first `passed` moments, one or more, have gone by.
  virtual Chance failed_bound(std::size_t passed) const = 0;
  /// The bound on the area under the curve between two times. Nothing falls before `from`.
  virtual double area_bound(double from, double to) const = 0;
  virtual std::vector<Drop> draw(std::size_t index) const = 0;
};

/// The doubt in a curve that assumes no law.
class Band {
public:
  virtual ~Band() = default;

  /// With `age`, the edge is that of the units that have lasted to it.
  virtual std::shared_ptr<const BandEdge> edge(Side side, std::optional<double> age) const = 0;
  /// True when the bounds are percentiles over random draws, and so vary with the seed.
  virtual bool is_drawn() const = 0;
  virtual std::vector<std::string> notes() const { return {}; }

  /// Bounds on a probability, a quantile or a mean. A mean with no horizon is counted up to `longest_life`.
  Interval bounds(const Indicator& indicator, double longest_life) const;
  /// Two sets of curves, one from each edge. Whatever still works fails at `longest_life`, which may be infinite.
  Draws draws(std::optional<double> age, double longest_life) const;
};

/// Adds two sets to a band's draws: curves that follow one edge before `t`, and the other from then on.
Draws with_crossings(Draws edges, double t);

/// How many of the moments have gone by at `t`.
std::size_t moments_passed(std::span<const Moment> moments, double t);

/// Beta-product bounds, for records whose failures are in a known order: see `has_ordered_failures`.
std::unique_ptr<const Band> beta_product_band(const Observations& seen, double level, std::uint64_t seed);

/// The same for exact times, where some units came under watch at these ages. It starts at the age `start`.
std::unique_ptr<const Band> late_entry_band(const Observations& seen, std::vector<Counted> entries, double start,
                                            double level, std::uint64_t seed);

/// Their extension to failures in intervals that overlap.
std::unique_ptr<const Band> overlap_band(const Observations& seen, const EstimateOptions& options,
                                         std::size_t resamples);

}  // namespace rel
