#pragma once

#include "runtime/simulation/rare/forecast.hpp"

namespace rel {

/// A path of the system in which some failures were forced.
struct Branch {
  SystemState state;
  /// The items whose failure was forced, and that are still down.
  std::vector<std::uint32_t> held;
  /// So many at the front of `held` stay marked for good, as they brought down a sturdy standby member.
  std::size_t kept = 0;
  /// The items that are down after a failure that was not forced.
  std::size_t unforced = 0;
  /// Since a crew was last idle, the repair of a forced failure has ended; and that of an unforced one.
  bool has_forced_in_rush = false;
  bool has_unforced_in_rush = false;
  /// Roughly the further failures that a stop takes.
  double order = 0;
  /// The items of fixed reliability from this place on are yet to be decided.
  std::size_t next_fixed = 0;
  /// The hazard that the items which fail only by force have gathered in their earlier lives.
  double spent_hazard = 0;
  bool was_up = true;
  /// Branches of one stratum are on the same way to a stop.
  std::uint32_t stratum = 0;

  /// What it is expected to count before a held item is back, and after that, for each unit of its weight.
  Forecaster::Forecast soon;
  Forecaster::Forecast later;
  /// Its weight, times the chance that nothing else has failed that fails only by force.
  double chance = 0;
  /// The work of following it, with 1 for a branch that sees few events.
  double cost = 1;

  /// Whether what the system does now belongs to this branch.
  bool counts() const { return unforced == 0 && !has_unforced_in_rush; }
};

/// The branches that one round of following has offered. Their storage is kept from round to round.
class Generation {
public:
  explicit Generation(std::size_t strata) : strata_(strata) {}

  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }
  Branch& operator[](std::size_t index) { return *branches_[index]; }
  Branch& add(const Branch& original);
  void drop_last() { --size_; }
  void clear() { size_ = 0; }

  /// What all its branches are expected to count.
  Forecaster::Forecast expected() const;
  /// How often each branch is to be followed on average, which adds up to `population` and is never zero.
  const std::vector<double>& share_out(double population, bool counts_downtime);

private:
  struct Stratum {
    double stops = 0;
    double chance = 0;
  };

  std::vector<std::unique_ptr<Branch>> branches_;
  std::size_t size_ = 0;
  std::vector<Stratum> strata_;
  std::vector<double> copies_;
};

}  // namespace rel
