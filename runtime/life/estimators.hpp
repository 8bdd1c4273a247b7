#pragma once

#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/bounds/quantity.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/life/fits/life_fit.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {

using EstimatePtr = std::shared_ptr<const Estimate>;

/// As asked for, or enough to put a hundred resamples beyond a 95% bound and twenty beyond any.
std::size_t resample_count(const EstimateOptions& options);
/// The part of `validate` that needs no data.
void check_settings(const EstimateOptions& options);

/// What the estimators have in common: they keep their test and options.
class BasicEstimate : public Estimate {
public:
  BasicEstimate(Test test, const EstimateOptions& options) : test_(std::move(test)), options_(options) {}

  const EstimateOptions& options() const final { return options_; }

protected:
  const Test& test() const { return test_; }
  /// The confidence of one bound.
  double level() const { return options_.confidence.each_side(); }
  std::size_t resamples() const { return resample_count(options_); }
  Bounds labelled(Interval range, std::string_view method, std::vector<std::string> notes = {}) const;
  /// Percentile bounds over `count` of this estimate's draws.
  Interval percentiles(const Target& target, std::size_t count) const;

private:
  Test test_;
  EstimateOptions options_;
};

/// An estimate that has a likelihood, and so can be joined with others.
class FittedEstimate {
public:
  virtual ~FittedEstimate() = default;
  /// It may refer to the estimate.
  virtual SourceLikelihood likelihood() const = 0;
};

/// That of a fit to `test`. A large test is stood in for by a smaller one with all but the same likelihood.
SourceLikelihood likelihood_of(const LifeFit& fit, const Test& test, BoundsMethod asked_for);

/// A target, or minus it, on its open scale and as a function of a problem's parameters. It refers to both.
Quantity quantity_of(const Target& target, double sign, const LifeTestProblem& problem);

// Each of these takes options that `validate` has passed.
EstimatePtr estimate_scale_and_shape(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_scale(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_exponential(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_without_failures(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_by_moments(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_by_standard(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_step_curve(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_turnbull_curve(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_life_table(const Test& test, const EstimateOptions& options);
EstimatePtr estimate_completed_curve(const Test& test, const EstimateOptions& options);

/// Closed bounds for a normal sample, where `options.bounds` has them for this target.
std::optional<Interval> normal_bounds(const Test& test, const LawForm& fitted, BoundsMethod method,
                                      const Target& target, double level);

/// With more failures than this, profile bounds hold well and `auto` does not calibrate them.
inline constexpr double many_failures = 100;

/// What `bounds = auto` stands for with this test and law. A test that cannot be simulated gets profile bounds in the
/// place of calibrated ones.
BoundsMethod chosen_bounds(const Test& test, const EstimateOptions& options);

/// A sentence on what a method of bounds does.
std::string describe(BoundsMethod method);

/// Adds what a likelihood estimate's bounds are, and how its test is simulated for them or why it cannot be.
void explain_bounds(const Test& test, const EstimateOptions& options, Account& account);

/// Whether the law has a second parameter, and it is not given.
inline bool fits_shape(const EstimateOptions& options) {
  return !options.shape && !family_of(options.law.value()).has_only_scale();
}

}  // namespace rel
