#pragma once

#include "runtime/inference/regression.hpp"
#include "runtime/inference/scenario.hpp"
#include "runtime/inference/sources/likelihood_source.hpp"

namespace rel {

/// A linear regression as a source of doubt. Its parameters are the shifts of the fit in each of its independent
/// directions, and then the logarithm of the scatter, all in units of the residual deviation.
class RegressionSource : public LikelihoodSource {
public:
  RegressionSource(const Regression& regression, const Settings& settings);
  /// For another sample, with these parameters as its estimates.
  RegressionSource(Vector estimates, double observations, const Settings& settings)
      : LikelihoodSource(std::move(estimates), settings), observations_(observations) {}

  double under(const Scenario& scenario, const Regression::Term& term) const;
  Repeater repeater() const final;

private:
  SourceLikelihood make_likelihood() const final;

  double observations_;
};

}  // namespace rel
