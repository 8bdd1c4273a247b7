#pragma once

#include <optional>

#include "runtime/markov/chain.hpp"

namespace rel {

/// Sparse Gaussian elimination in the manner of Grassmann, Taksar and Heyman: each pivot is a sum of rates, never a
/// difference, so nothing cancels however stiff the chain.
class Elimination {
public:
  /// Orders the states to keep the factors sparse, and counts the work.
  explicit Elimination(const Chain& chain);

  double operations() const { return operations_; }
  double entries() const { return entries_; }
  bool is_affordable() const { return operations_ < 3e10 && entries_ < 6e7; }

  /// Factorises the chain in which every state also leaks at the rate `leak`, and `drain`, if given, swallows all
  /// that enters it. It returns a state that nothing can be seen to leave, if rounding has made one.
  std::optional<std::uint32_t> factorise(double leak, std::optional<std::uint32_t> drain);

  /// Turns the rates at which states are entered from outside into the time spent in each.
  void solve(std::vector<double>& values) const;

private:
  template <class Visit>
  void for_each_earlier(std::uint32_t row, std::vector<std::uint32_t>& marks, const Visit& visit) const;

  const Chain& chain_;
  std::vector<std::uint32_t> state_at_;
  std::vector<std::uint32_t> place_of_;
  /// For each place, the earlier places that a transition joins it to.
  Graph earlier_;
  std::vector<std::uint32_t> parent_;
  double operations_ = 0;
  double entries_ = 0;

  // Entry e of place j joins it to the later place `later_[e]`: `upper_` is the rate there, and `lower_` the rate back
  // over j's pivot.
  std::vector<std::size_t> first_;
  std::vector<std::uint32_t> later_;
  std::vector<double> upper_;
  std::vector<double> lower_;
  std::vector<double> pivots_;
};

}  // namespace rel
