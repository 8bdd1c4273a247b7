#pragma once

#include "runtime/inference/joint/root_space.hpp"
#include "runtime/inference/uncertain.hpp"

namespace rel {

/// One bound, on the open scale.
struct JointBound {
  /// Infinite where there is no bound.
  double score = 0;
  /// Where in the `RootSpace` the quantity has that value.
  Vector at;
  /// The correction would have put it past the value at the peak, and it is held there.
  bool is_held = false;
};

/// Bounds from the joint likelihood of sources that each have one.
class JointBounds {
public:
  /// Any method but `corrected` gives profile bounds. `level` is the confidence of one bound.
  JointBounds(const Sources& sources, JointMethod method, double level);
  ~JointBounds();

  const RootSpace& space() const { return space_; }
  /// A lower bound is the upper one of minus the quantity. It never passes the value at the peak.
  JointBound upper(const Objective& objective) const;

private:
  JointBound search_upper(const Objective& objective) const;

  RootSpace space_;
  double z_;
  /// Null for profile bounds.
  std::unique_ptr<const class ModifiedRoot> modified_;
};

/// What the sources all ask for, or else `corrected`. It is `draws` if one of them has no likelihood.
JointMethod joint_method(const Sources& sources);

/// A quantity on the scale that opens its domain to the whole line. A probability is given as its log-odds already.
double open_score(double measured, Domain domain);

struct JointRange {
  /// In the quantity's own scale.
  Interval bounds;
  /// Whether one of them is held at the value.
  bool is_held = false;
};

/// By a method other than `draws`.
JointRange joint_range(const Uncertain<double>& measure, Domain domain, double cost, JointMethod method);

}  // namespace rel
