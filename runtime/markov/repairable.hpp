#pragma once

#include <optional>

#include "runtime/laws/law.hpp"

namespace rel {

/// Something that goes down and comes up again.
class Repairable {
public:
  virtual ~Repairable() = default;

  /// The chance of being up at `t`, or in the long run.
  virtual Chance availability(std::optional<double> t) const = 0;
  /// Failures per unit of calendar time, in the long run.
  virtual double failure_frequency() const = 0;
  /// The time from the start to the first failure.
  virtual Law first_failure() const = 0;
  /// The length of a stop, in the long run.
  virtual Law downtime() const = 0;
  /// The long-run chance of being up, and of staying so for `t`.
  virtual Chance stays_up(double t) const = 0;
};

/// The mean lengths of a spell of work and of a stop, in the long run: each one's share of the time, over the frequency
/// of failures.
struct MeanSpells {
  double up = 0;
  double down = 0;
};
/// With `must_stop`, it throws if there are no stops in the long run.
MeanSpells mean_spells(const Repairable& repairable, bool must_stop);

}  // namespace rel
