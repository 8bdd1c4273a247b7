#pragma once

#include <cstdint>

#include "runtime/inference/scenario.hpp"

namespace rel {

/// Each source drawn from its confidence distribution, and the draws paired at random.
class JointDraws {
public:
  JointDraws(Sources sources, std::size_t count, const DrawPurpose& purpose);

  /// A source with two sets has the one that lowers the quantity put with the others' that do. Otherwise the short
  /// lives of each would go together, and a ratio of two would have no cautious set.
  void align_sets(const std::function<double(const Scenario&)>& quantity);

  std::size_t sets() const { return sets_; }
  Scenario scenario(std::size_t index, std::size_t set) const { return {sources_, states(index, set)}; }
  /// From several threads. It returns the number of sets.
  std::size_t visit_all(const std::function<void(const Scenario&, std::size_t index, std::size_t set)>& visit) const;

private:
  std::vector<SourceState> states(std::size_t index, std::size_t set) const;

  Sources sources_;
  std::size_t count_;
  std::size_t sets_ = 1;
  std::vector<StateDraws> draws_;
  std::vector<std::vector<std::uint32_t>> orders_;
  std::vector<std::size_t> first_sets_;
};

}  // namespace rel
