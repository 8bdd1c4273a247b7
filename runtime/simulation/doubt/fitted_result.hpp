#pragma once

#include "runtime/inference/scenario.hpp"
#include "runtime/simulation/doubt/source_axes.hpp"
#include "runtime/simulation/doubt/surface.hpp"

namespace rel {

/// A surface over the scenarios of some sources.
class FittedResult {
public:
  struct Sample {
    Scenario scenario;
    double score = 0;
    double error = 0;
  };

  /// There are axes for each source. The first sample is near the centre.
  FittedResult(Sources sources, std::vector<SourceAxes> axes, std::span<const Sample> samples);

  double score(const Scenario& scenario) const { return level_ + unit_ * surface_.at(place_of(scenario)); }

  /// False where it has levelled off, far beyond the trials.
  bool follows(const Scenario& scenario) const;

private:
  Vector place_of(const Scenario& scenario) const;

  Sources sources_;
  std::vector<SourceAxes> axes_;
  double level_ = 0;
  double unit_ = 1;
  Surface surface_;
};

}  // namespace rel
