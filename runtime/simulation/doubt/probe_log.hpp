#pragma once

#include "runtime/simulation/doubt/doubt_survey.hpp"
#include "runtime/simulation/doubt/fitted_result.hpp"

namespace rel {

/// The short simulations of a survey, and the surface through them.
class ProbeLog {
public:
  /// It tries each source alone. `planned` more short simulations are to follow, and all share `budget` times the work
  /// of the result. It keeps a reference to the quantity.
  ProbeLog(const SampledQuantity& quantity, double budget, std::size_t planned);

  /// Nothing if the model has no result there, as when a queue is overloaded.
  std::optional<FittedResult::Sample> probe(const Scenario& scenario);
  /// Nothing if it says nothing.
  std::optional<FittedResult::Sample> add(const Scenario& scenario, const SampledValue& found);
  /// Fits the surface again, to the first `most` samples.
  void refit(std::size_t most = std::numeric_limits<std::size_t>::max());

  const std::vector<FittedResult::Sample>& samples() const { return samples_; }
  /// Those with one source moved, a little beyond its own bounds.
  std::span<const FittedResult::Sample> first_samples() const { return std::span(samples_).first(first_count_); }
  const std::shared_ptr<const FittedResult>& fitted() const { return fitted_; }

private:
  const SampledQuantity& quantity_;
  double share_ = 0;
  std::vector<SourceAxes> axes_;
  std::vector<FittedResult::Sample> samples_;
  std::size_t first_count_ = 0;
  std::shared_ptr<const FittedResult> fitted_;
};

}  // namespace rel
