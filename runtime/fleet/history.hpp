#pragma once

#include <span>
#include <vector>

#include <optional>

#include "runtime/estimation/observations.hpp"

namespace rel {

/// The failures of units that are repaired and go on.
class History {
public:
  struct Unit {
    /// It was watched between these ages. A failure at the end counts, and one at the entry only if that is 0.
    double entry = 0;
    double end = 0;
    /// It has left service, and has no future.
    bool is_retired = false;
  };
  struct Event {
    std::size_t unit = 0;
    double age = 0;
  };

  /// The events may come in any order. It throws unless each lies within its unit's watch.
  History(std::vector<Unit> units, std::span<const Event> events);

  const std::vector<Unit>& units() const { return units_; }
  /// In order.
  std::span<const double> events_of(std::size_t unit) const {
    return std::span(ages_).subspan(firsts_[unit], firsts_[unit + 1] - firsts_[unit]);
  }
  /// Those of each unit in turn.
  std::span<const double> events() const { return ages_; }

  double failures() const { return static_cast<double>(ages_.size()); }
  double total_time() const { return total_time_; }
  double longest() const { return longest_; }
  bool has_late_entry() const { return has_late_entry_; }
  /// Every watch ends with a failure, and so is taken to have been stopped by it.
  bool stops_at_failures() const { return stops_at_failures_; }
  /// Without one that stopped the watch, whose age says nothing within it.
  std::span<const double> free_events_of(std::size_t unit) const {
    return events_of(unit).first(events_of(unit).size() - (stops_at_failures_ ? 1 : 0));
  }

private:
  std::vector<Unit> units_;
  std::vector<std::size_t> firsts_;
  std::vector<double> ages_;
  double total_time_ = 0;
  double longest_ = 0;
  bool has_late_entry_ = false;
  bool stops_at_failures_ = true;
};

/// Laplace's test of a constant rate. The score is standard normal under one, and positive if failures come faster.
struct RateTrend {
  double score = 0;
  /// Two-sided.
  double chance = 1;
};
/// Nothing without a failure that could have come at another age.
std::optional<RateTrend> laplace_trend(const History& history);

/// The times between failures, the last of each unit being a survivor. The first of a unit that entered late is left
/// out, since its start was not seen.
Observations gaps_of(const History& history);

}  // namespace rel
