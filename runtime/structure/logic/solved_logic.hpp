#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "runtime/numerics/chance.hpp"
#include "runtime/structure/logic/logic.hpp"
#include "runtime/structure/logic/sensitivity.hpp"

namespace rel {

namespace boolean {
struct Solution;
}

/// Logic made ready for exact evaluation. It never changes, so threads can share it and copies are cheap.
class SolvedLogic {
public:
  /// Simplifies, finds modules and builds diagrams. Refuses past `Limit::diagram_nodes`.
  SolvedLogic(const Logic& logic, Signal top);

  /// `events` holds the chance of every event of the logic, by number.
  Chance probability(std::span<const Chance> events) const;
  /// By event number.
  std::vector<Sensitivity> sensitivities(std::span<const Chance> events) const;
  /// Roughly the operations in one call of `probability`.
  std::size_t cost() const;

  /// Counts without listing; infinite past the range of a double.
  double count_cut_sets() const;
  /// The minimal sets of events that give the top when no others occur, by size and then by event numbers.
  /// A `max_order` of 0 allows any size. Refuses past `Limit::cut_sets`.
  std::vector<std::vector<std::uint32_t>> cut_sets(std::size_t max_order) const;

private:
  std::vector<Chance> evaluate(std::span<const Chance> events) const;

  std::shared_ptr<const boolean::Solution> solution_;
  std::size_t event_count_;
};

}  // namespace rel
