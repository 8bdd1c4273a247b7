#pragma once

#include "runtime/life/life.hpp"
#include "runtime/markov/repairable.hpp"
#include "runtime/production/line.hpp"

namespace rel {

/// A machine's laws. Both are empty for one that never fails.
struct MachineLaws {
  Life life;
  Life repair;
  std::string name;

  /// Throws NeedsSimulation unless both laws are exponential.
  double failure_rate(const Scenario& scenario) const;
  double mean_repair(const Scenario& scenario) const { return life ? repair.under(scenario)->mean() : 1; }
};

/// Fills in a line's failure rate, and its mean repair: each machine's, as often as that machine is the cause.
Line with_machines(Line line, const std::vector<MachineLaws>& machines, const Scenario& scenario);

/// One channel of that line, as something that stops and is repaired. Its first failure is the first stop of any
/// channel.
std::shared_ptr<const Repairable> line_channel(const Line& line, const std::vector<MachineLaws>& machines,
                                               const Scenario& scenario);

}  // namespace rel
