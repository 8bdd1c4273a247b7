#pragma once

#include "runtime/inference/joint/sphere_search.hpp"

namespace rel {

/// Barndorff-Nielsen's modified root, r* = r + ln(q / r) / r. With few failures the likelihood-ratio root r is far from
/// standard normal, the more so the more sources there are, and r* is close to it.
///
/// q is in the form of Fraser, Reid and Wu (1999). Let t be the peak, u the best point at which the quantity has the
/// value in question, and n the quantity's unit gradient there. Then
///
///   q = n' F(u)^-1 (f(u) - f(t))  *  det F(u) / det F(t)  *  sqrt(det J(t) / det K)
///
/// J is the observed information, and K that at u along the level set, whose own curvature it includes. f is the
/// canonical parameter and F its Jacobian. A source's f is the change in its log-likelihood as its data are `moved`.
/// For counts, whose expectation is moved, that is the form of Skovgaard (1996) and of Reid and Fraser (2010).
class ModifiedRoot {
public:
  /// It keeps a reference to the space. `level` is the confidence of one bound.
  ModifiedRoot(const RootSpace& space, double level);
  ~ModifiedRoot();

  /// At a summit of the objective. Nothing where the formula breaks down, as on a plateau.
  std::optional<double> at(const Summit& summit, const Objective& objective) const;

private:
  struct Source;

  /// What is taken off r* where the data are too few for its theory. `root` is that of the sources in the formula.
  double allowance(const Vector& x, double root) const;

  const RootSpace& space_;
  std::vector<Source> sources_;
};

}  // namespace rel
