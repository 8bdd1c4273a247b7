#pragma once

#include "runtime/inference/source.hpp"

namespace rel {

/// One possible truth about the sources of a model. Any source that it does not name has its point estimate. It owns
/// its states, and copies share them.
class Scenario {
public:
  Scenario() = default;
  /// One state for each source.
  Scenario(const Sources& sources, std::vector<SourceState> states);

  bool is_point() const { return settings_ == nullptr; }
  /// Throws if it needs a point estimate that does not exist.
  const SourceState& state_of(const DataSource& source) const;
  /// The same, with each state that it names changed.
  Scenario changed(const std::function<SourceState(const SourceState&)>& change) const;

private:
  std::shared_ptr<const std::vector<std::pair<const DataSource*, SourceState>>> settings_;
};

/// The likelihood of several sources together, in which each point is a scenario.
struct JointLikelihood {
  Fit fit;
  std::function<Scenario(const Vector&)> scenario_at;
};

/// Nothing unless every source has a likelihood.
std::optional<JointLikelihood> joint_likelihood(const Sources& sources);

}  // namespace rel
