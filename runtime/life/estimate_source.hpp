#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/source.hpp"
#include "runtime/life/coverage.hpp"

namespace rel {

/// An estimate from a life test, as a source of a model. It is fitted when it is first needed.
class EstimateSource : public DataSource {
public:
  EstimateSource(Test test, const EstimateOptions& options, Estimator estimator = {})
      : test_(std::move(test)), options_(options), estimator_(std::move(estimator)) {}

  const Test& test() const { return test_; }
  const Estimator& estimator() const { return estimator_; }

  const EstimateOptions& options() const { return options_; }
  const Estimate& estimate() const;

  Settings settings() const final { return {options_.confidence, options_.seed, options_.resamples}; }
  const SourceState* point() const final;
  std::optional<Bounds> bounds(Domain domain, const std::function<double(const SourceState&)>& measure) const final;
  StateDraws draws(std::size_t count, const DrawPurpose& purpose) const final;
  bool draws_by_purpose() const final;
  double cost_of_draw(const DrawPurpose& purpose) const final;
  const SourceLikelihood* likelihood() const final;
  Repeater repeater() const final;

protected:
  virtual std::shared_ptr<const Estimate> fit() const { return estimator_.fit(test_, options_); }

private:
  Test test_;
  EstimateOptions options_;
  Estimator estimator_;
  Lazy<std::shared_ptr<const Estimate>> estimate_;
  Lazy<SourceState> point_;
  Lazy<SourceLikelihood> likelihood_;
};

}  // namespace rel
