#pragma once

#include <vector>

#include "runtime/inference/bounds/profile.hpp"

namespace rel {

/// The laws that share one value of a score, traced as a broken line. It is the same for every resample, so each
/// of them finds its best law on it without evaluating the score again.
class LevelCurve {
public:
  /// The curve through `through`. Its parameter is 0 there and counts standard errors.
  LevelCurve(const Coordinates& coordinates, const Frame& frame, const Score& score, Theta through);

  Path path() const;
  /// Whether `point` lies on the side of higher scores, seen from the curve's point at `place`.
  bool is_above(Theta point, double place) const;

private:
  std::size_t segment_at(double place) const;

  std::vector<Theta> points_;
  std::vector<double> places_;
};

}  // namespace rel
