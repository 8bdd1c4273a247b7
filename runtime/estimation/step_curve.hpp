#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/estimation/estimators.hpp"
#include "runtime/estimation/grouping.hpp"
#include "runtime/laws/tabulated.hpp"

namespace rel {

/// The reliability after each of `steps`, by Kaplan and Meier, Nelson and Aalen, or Johnson's adjusted ranks.
std::vector<double> reliabilities(const std::vector<RiskStep>& steps, Method method);

/// An estimate that assumes no law: a curve that falls at each failure and ends at the longest time seen.
class StepCurve : public BasicEstimate {
public:
  /// With `sloped`, the curve runs straight between its points.
  StepCurve(const Test& test, const EstimateOptions& options, std::vector<RiskStep> steps, bool sloped);

  Law law() const override { return law_; }
  std::optional<double> value(const Indicator& indicator) const override;
  Bounds bounds(const Target& target) const override;
  Draws draws(std::size_t count) const override;
  Account account() const override;

protected:
  const std::vector<RiskStep>& steps() const { return steps_; }

private:
  /// A curve that is `at_start` at time 0 and `alive` after each step.
  std::shared_ptr<const Tabulated> curve(double at_start, const std::vector<double>& alive) const;
  /// The lower or upper edge of the band around the reliability, for units that have lasted to `age`.
  std::shared_ptr<const Tabulated> band_edge(double age, bool upper) const;
  Interval mean_bounds(const Indicator& indicator) const;
  Interval band_bounds(const Indicator& indicator) const;

  std::vector<RiskStep> steps_;
  bool sloped_;
  std::vector<double> alive_;
  std::shared_ptr<const Tabulated> law_;
  Lazy<double> kolmogorov_distance_;
};

}  // namespace rel
