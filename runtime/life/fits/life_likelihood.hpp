#pragma once

#include "runtime/estimation/observations.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/laws/fitting/coordinates.hpp"
#include "runtime/laws/fitting/terms.hpp"

namespace rel {

/// The log-likelihood of censored lives under one family, up to a constant, in that family's coordinates (a, b):
///
///   sum over failures of log f(t) + sum over survivors of log R(t) + sum over intervals of log(R(from) - R(to))
class LifeLikelihood {
public:
  /// Times are taken in units of `reference`. The family must be one that is fitted.
  LifeLikelihood(const LawFamily& family, double reference)
      : terms_(family.fitting->terms()), per_reference_(1 / reference), takes_any_time_(family.reaches_below_zero) {}

  /// Takes a sample, reusing the memory of the last.
  void assign(const Observations& seen);

  std::size_t rows() const { return failures_.x.size() + survivors_.x.size() + starts_.x.size(); }
  /// The value is minus infinity where the law cannot have given the sample.
  Dual<2> at(double a, double b) const;
  /// Along a curve through the coordinates.
  Dual<1> at(const Coordinates::CurvePoint& point) const;

private:
  void fill(TimeColumn& column, const std::vector<Counted>& rows) const;
  /// Pads the first `rows` to whole vectors, and puts them in the form that the terms take.
  void finish(TimeColumn& column, std::size_t rows) const;
  Dual<2> interval_at(double a, double b, std::size_t row) const;

  const Terms& terms_;
  double per_reference_;
  bool takes_any_time_;
  FailureColumn failures_;
  TimeColumn survivors_;
  /// An interval that starts at 0 has no weight in `starts_`.
  TimeColumn starts_;
  TimeColumn ends_;
};

}  // namespace rel
