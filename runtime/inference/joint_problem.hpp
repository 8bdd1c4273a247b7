#pragma once

#include <vector>

#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

/// Independent problems as one. Its parameters are theirs, in order, and its log-likelihood is the sum of theirs.
class JointProblem final : public LikelihoodProblem {
public:
  explicit JointProblem(std::vector<std::shared_ptr<const LikelihoodProblem>> parts);

  /// The parameters of one part, out of those of the whole.
  Vector share_of(std::size_t part, const Vector& parameters) const;

  const Region& region() const override { return region_; }
  Jet at(const Vector& parameters) const override;
  std::size_t rows() const override;
  Replicators simulate(const Vector& truth) const override;
  Replicators resample() const override;
  std::optional<Peak> runaway() const override;
  double stride() const override { return parts_.front()->stride(); }
  double log_matching_prior(const Vector& parameters) const override;

private:
  class JointReplicator;
  Replicators replicators_of(std::vector<Replicators> of_parts) const;

  std::vector<std::shared_ptr<const LikelihoodProblem>> parts_;
  /// Where each part's parameters start.
  std::vector<std::size_t> offsets_;
  Region region_;
};

/// The fit of the `JointProblem` of these fits' problems.
Fit join(const std::vector<Fit>& fits);

}  // namespace rel
