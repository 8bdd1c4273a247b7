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

  bool is_point() const { return content_ == nullptr; }
  /// Throws if it needs a point estimate that does not exist.
  const SourceState& state_of(const DataSource& source) const;
  /// The same, with each state that it names changed.
  Scenario changed(const std::function<SourceState(const SourceState&)>& change) const;
  /// The same, with one more source named.
  Scenario with(const DataSource& source, SourceState state) const;

  /// What `make` gives, found only once for each `owner` under this scenario. The point scenario keeps nothing.
  using Kept = std::shared_ptr<const void>;
  Kept kept(const Kept& owner, const std::function<Kept()>& make) const;

private:
  struct Content;
  std::shared_ptr<Content> content_;
};

/// The point scenario; or, if some source has no point estimate, one that can stand in for it.
Scenario reference_scenario(const Sources& sources);

/// The likelihood of several sources together, in which each point is a scenario.
struct JointLikelihood {
  Fit fit;
  std::function<Scenario(const Vector&)> scenario_at;
};

/// Nothing unless every source has a likelihood.
std::optional<JointLikelihood> joint_likelihood(const Sources& sources);

}  // namespace rel
