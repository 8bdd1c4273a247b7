#pragma once

#include "runtime/life/curves/observed_curve.hpp"
#include "runtime/life/tests/grouping.hpp"

namespace rel {

/// The reliability after each of `steps`, by Kaplan and Meier, Nelson and Aalen, or Johnson's adjusted ranks.
std::vector<double> reliabilities(const std::vector<RiskStep>& steps, Method method);

/// A curve that falls at each of a list of steps. It also has the classical bounds, which other tools give.
class StepCurve : public ObservedCurve {
public:
  /// With `sloped`, the curve runs straight between its points.
  StepCurve(const Test& test, const EstimateOptions& options, std::vector<RiskStep> steps, bool sloped);

  Account account() const override;

protected:
  const std::vector<RiskStep>& steps() const { return steps_; }
  const std::shared_ptr<const Tabulated>& curve() const final { return law_; }
  /// A curve that is `alive` after each step.
  std::shared_ptr<const Tabulated> curve_through(const std::vector<double>& alive) const;

private:
  Bounds indicator_bounds(const Indicator& indicator) const final;
  /// The lower or upper edge of the classical band around the reliability, for units that have lasted to `age`.
  std::shared_ptr<const Tabulated> band_edge(std::optional<double> age, bool upper) const;
  Interval mean_bounds(const Indicator& indicator) const;
  Interval band_bounds(const Indicator& indicator) const;

  std::vector<RiskStep> steps_;
  bool sloped_;
  std::vector<double> alive_;
  std::shared_ptr<const Tabulated> law_;
  Lazy<double> kolmogorov_distance_;
};

}  // namespace rel
