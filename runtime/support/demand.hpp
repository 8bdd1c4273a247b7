#pragma once

#include <functional>
#include <vector>

#include "runtime/laws/law.hpp"
#include "runtime/numerics/lattice.hpp"

namespace rel {

/// A mean demand above this is refused.
inline constexpr double largest_demand = 1e10;

/// The random number of spares that are needed.
class Demand {
public:
  static Demand poisson(double mean);
  static Demand tabulated(const Lattice& counts);
  /// One of `parts`, each equally likely.
  static Demand mixture(std::vector<Demand> parts);

  double mean() const { return mean_; }
  Chance at_most(double stock) const { return at_most_(stock); }
  /// The least stock that suffices with `confidence`.
  double stock_for(double confidence) const;
  /// The same before rounding up: a value above -1 that moves smoothly with the demand.
  double unrounded_stock_for(double confidence) const;

private:
  Demand(double mean, std::function<Chance(double)> at_most) : mean_(mean), at_most_(std::move(at_most)) {}

  double mean_;
  std::function<Chance(double)> at_most_;
};

/// A `rough` count is one of thousands that are averaged, and is quick above all.
enum class Accuracy { full, rough };

/// The number of failures by `duration` in one place, whose item is new at the start and after each failure.
Lattice renewal_counts(const LifeLaw& life, double duration, Accuracy accuracy = Accuracy::full);

/// The failures among `installed` items that each run for `usage`, plus a Poisson number `idle_failures` in all.
Demand periodic_demand(const LifeLaw& life, double installed, double usage, double idle_failures,
                       Accuracy accuracy = Accuracy::full);

/// The handbook's stock for a mean number in repair under 1: the first term of the shortage stands for all of it.
double handbook_pool(double in_repair, double confidence);

}  // namespace rel
