#pragma once

#include "runtime/markov/process.hpp"
#include "runtime/structure/layout.hpp"

namespace rel {

/// The Markov states of a repaired structure, found by following failures and repairs from the state in which all
/// works. Like items in like places are counted, not told apart. The rates are filled in for each scenario.
class StateSpace {
public:
  /// With `to_first_failure`, all down states are one, and nothing leaves it. With no crews, nothing is repaired.
  StateSpace(const Layout& layout, std::size_t crews, bool to_first_failure);
  /// The states up to the first failure without repair, or nothing if there are more than `most`.
  static std::optional<StateSpace> without_repair(const Layout& layout, std::size_t most);

  std::size_t size() const { return up_.size(); }
  std::size_t move_count() const { return moves_.size(); }

  /// Throws NeedsSimulation unless every law that counts is exponential.
  std::shared_ptr<const MarkovProcess> process(const Scenario& scenario) const;

private:
  friend class StateExplorer;

  StateSpace() = default;

  struct Move {
    std::uint32_t from;
    std::uint32_t to;
    /// Of the item that fails, or is repaired.
    std::uint32_t group;
    bool is_repair;
    double factor;
  };

  /// An item of each group of like ones.
  std::vector<const Node*> groups_;
  std::vector<Move> moves_;
  std::vector<bool> up_;
  bool counts_repair_ = false;
};

}  // namespace rel
