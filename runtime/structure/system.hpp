#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/structure/solved_structure.hpp"
#include "runtime/structure/state_space.hpp"

namespace rel {

/// A structure whose items are repaired, first come first served, by a number of crews. Items that work keep running
/// while the system is down. Each question is answered by the cheapest exact method that applies.
class System : public std::enable_shared_from_this<System> {
public:
  /// Without `crews`, every item has its own.
  System(Structure structure, std::optional<std::size_t> crews) : structure_(std::move(structure)), crews_(crews) {}

  const Structure& structure() const { return structure_; }
  std::size_t crews() const { return crews_.value_or(std::numeric_limits<std::size_t>::max()); }
  const std::shared_ptr<const Layout>& layout() const;
  const std::shared_ptr<const SolvedStructure>& solved() const;
  bool has_repair() const;
  /// Whether repairs, or the time that renewals take, have any bearing on the first failure.
  bool repair_bears_on_failure() const;
  /// True when no item ever waits for another, so that they fail and return independently.
  bool has_independent_items() const;

  /// The system with one law for each life.
  std::shared_ptr<const Repairable> under(const Scenario& scenario) const;
  /// Each part's long-run chance of being down, where the items are independent.
  std::vector<Chance> long_run_outages(const Scenario& scenario) const;
  /// Roughly the operations in one answer, and the states of its chain if it needs one.
  double cost(bool of_first_failure) const;
  std::optional<std::size_t> chain_size(bool of_first_failure) const;

private:
  class Instance;

  void require_repairable_causes(const Scenario& scenario) const;
  const StateSpace& states(bool to_first_failure, const Scenario& scenario) const;
  /// The independent systems that this one is a series of; empty if it is not.
  const std::vector<std::shared_ptr<const System>>& links() const;
  Law first_failure(const Scenario& scenario) const;

  Structure structure_;
  std::optional<std::size_t> crews_;
  Lazy<std::shared_ptr<const Layout>> layout_;
  Lazy<std::shared_ptr<const SolvedStructure>> solved_;
  Lazy<StateSpace> all_states_;
  Lazy<StateSpace> up_states_;
  Lazy<std::vector<std::shared_ptr<const System>>> links_;
};

}  // namespace rel
