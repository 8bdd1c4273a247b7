#pragma once

#include "runtime/fleet/history.hpp"
#include "runtime/inference/source.hpp"

namespace rel {

/// The mean failures of a unit over a stretch of age, with what its bounds need.
struct MeanCount {
  double mean = 0;
  /// Were the failures a Poisson process; and Lawless and Nadeau's, from how the units differ.
  double poisson_variance = 0;
  double robust_variance = 0;
  /// The most that one more failure could add, which is one over the fewest units at risk.
  double greatest_step = 0;

  /// The bound that has the standard normal score `z`: an upper one if that is positive.
  double bound(double z) const;
  /// Normal on the logarithm.
  double wald_bound(double z) const;
};

/// Nelson's mean cumulative function. It keeps a reference to the history.
class MeanCurve {
public:
  /// Errors give ages in the named unit.
  explicit MeanCurve(const History& history, const std::string& unit_name = {});

  /// The distinct ages of failures, in order.
  const std::vector<double>& ages() const { return ages_; }
  /// Failures above the age `from`, or from new, and up to `to`. It throws if no unit was watched for some of that.
  MeanCount between(double from, double to) const;
  /// The age from which some unit was always under watch, up to the longest.
  double watched_from() const;

private:
  struct Stretch {
    /// It runs from the end of the one before.
    double end;
    double at_risk;
  };

  const History& history_;
  std::string unit_;
  std::vector<double> ages_;
  std::vector<Stretch> stretches_;
  /// Sums of d/Y and of d/Y^2 over the ages before each.
  std::vector<double> means_;
  std::vector<double> variances_;
  /// 1/Y at each of the history's events.
  std::vector<double> weights_;
  /// For each unit, how many of the ages lie before its watch, and before the end of that.
  std::vector<std::pair<std::size_t, std::size_t>> watches_;
};

/// A history, as a source. Its one parameter is the score of a bound, so a formula can ask only one question of it at
/// a time.
class MeanCurveSource : public DataSource {
public:
  explicit MeanCurveSource(const Settings& settings) : settings_(settings) {}

  Settings settings() const final { return settings_; }
  const SourceState* point() const final { return &point_; }
  std::optional<Bounds> bounds(Domain /*domain*/,
                               const std::function<double(const SourceState&)>& /*measure*/) const final {
    return std::nullopt;
  }
  StateDraws draws(std::size_t count, const DrawPurpose& purpose) const final;
  bool draws_by_purpose() const final { return true; }
  Repeater repeater() const final;

private:
  Settings settings_;
  SourceState point_{{0}};
};

}  // namespace rel
