#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/fleet/repair_process.hpp"
#include "runtime/laws/law.hpp"
#include "runtime/numerics/lattice.hpp"

namespace rel {

/// A place whose item is replaced by a new one at each failure, worked out on an even grid of times. It keeps a
/// reference to the law.
class Renewals {
public:
  Renewals(const LifeLaw& life, double duration, std::size_t cells);

  /// The renewal function at the end of the grid.
  double mean() const { return means_.back(); }
  /// Of the failures within `horizon`, which the grid must cover, if the first item has reached `age`.
  CountMoments moments(double age, double horizon) const;
  Lattice counts(double age, double horizon) const;

private:
  /// The integral of `values`(t - x) dF(x) up to a node, less the part that holds its own value.
  double convolved(const std::vector<double>& values, std::size_t node) const;
  /// The solution of y = `forcing` + y * F.
  std::vector<double> solved(const std::vector<double>& forcing) const;
  double interpolated(const std::vector<double>& values, double time) const;
  /// For each part of the horizon, the time left at its middle and the chance that the first failure comes in it.
  std::vector<Point> first_failures(double age, double horizon) const;

  const LifeLaw& life_;
  double width_;
  std::vector<double> failed_;
  /// The weight of the value that lies so many nodes back.
  std::vector<double> weights_;
  std::vector<double> means_;
  /// Half the mean of N (N - 1).
  Lazy<std::vector<double>> pairs_;
  /// The chances of one failure or more, of two or more, and so on.
  Lazy<std::vector<std::vector<double>>> at_least_;
};

/// Within `duration`, for a unit of that age. One that is older than the law allows fails at once.
double chance_of_failing(const LifeLaw& life, double age, double duration);

/// The renewal function, from grids of so many cells and of twice as many.
double mean_renewals(const LifeLaw& life, double duration, std::size_t cells);

}  // namespace rel
