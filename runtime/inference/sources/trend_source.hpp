#pragma once

#include "runtime/inference/regression.hpp"
#include "runtime/inference/scenario.hpp"
#include "runtime/inference/sources/likelihood_source.hpp"

namespace rel {

/// Readings of a parameter at known ages.
struct Readings {
  std::vector<double> times;
  std::vector<double> values;
};

/// A fitted trend as a source of doubt.
class TrendSource : public LikelihoodSource {
public:
  /// The readings must scatter about the trend.
  TrendSource(const Readings& readings, const Trend& fitted, const Settings& settings);

  /// False where they lie on the curve to within rounding, and so tell of no doubt.
  static bool scatter(const Readings& readings, const Trend& fitted);

  Trend under(const Scenario& scenario) const;
  Repeater repeater() const final;

  /// What the ages and the readings are measured in, for the parameters.
  struct Units {
    double last_age;
    double reading;
  };

  TrendSource(Readings readings, const Trend& fitted, const Settings& settings, const Units& units);

private:
  SourceLikelihood make_likelihood() const final;

  Readings readings_;
  Trend fitted_;
  Units units_;
};

}  // namespace rel
