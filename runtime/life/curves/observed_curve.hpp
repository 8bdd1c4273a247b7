#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/laws/tabulated.hpp"
#include "runtime/life/curves/band.hpp"
#include "runtime/life/estimators.hpp"

namespace rel {

/// An estimate that assumes no law and ends at the longest time seen, with beta-product bounds.
class ObservedCurve : public BasicEstimate {
public:
  using BasicEstimate::BasicEstimate;

  Law law() const final { return curve(); }
  std::optional<double> value(const Indicator& indicator) const override;
  Bounds bounds(const Target& target) const override;
  Draws draws(std::size_t count) const final;
  Draws draws_for(const Indicator& asked, std::size_t count) const override;

protected:
  virtual const std::shared_ptr<const Tabulated>& curve() const = 0;
  /// The bounds of a probability, a quantile or a mean, by the method that the options name.
  virtual Bounds indicator_bounds(const Indicator& indicator) const;
  virtual std::unique_ptr<const Band> make_band() const;
  /// What the reader is told of any curve, with the sentence on its `bounds`.
  std::vector<std::string> assumptions(std::string bounds) const;

private:
  Bounds spread_bounds(const Target& target) const;
  const Band& band() const;
  double longest_seen() const { return std::max(test().last_failure, test().last_survivor); }
  /// No sample bounds how long a life may be, yet a mean needs such a bound. This is the one that is assumed.
  double longest_life() const;

  Lazy<std::unique_ptr<const Band>> band_;
};

/// True for the methods that make an `ObservedCurve`.
bool is_observed_curve(Method method);

/// True when the estimate is Turnbull's, and so is not determined inside the intervals where it falls.
bool is_turnbull_curve(const Test& test, Method method);

}  // namespace rel
