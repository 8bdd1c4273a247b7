#pragma once

#include "runtime/inference/joint/root_space.hpp"

namespace rel {

/// The top of one hill.
struct Summit {
  Vector at;
  double value = 0;
  /// How fast the value grows with the radius. It is zero where the quantity is flat, or has its top inside the sphere.
  double rise = 0;
};

/// Finds the hills of a quantity on a sphere of a `RootSpace`. The highest is a profile bound.
class SphereSearch {
public:
  /// It keeps references to both.
  SphereSearch(const RootSpace& space, const Objective& objective) : space_(space), objective_(objective) {}

  /// Highest first, and never none. There may be several, since one source can take all the blame, or any one way of
  /// failing. So it tries directions that favour each source and each pair, and climbs from the best few.
  std::vector<Summit> survey(double radius) const;
  /// The same hill, on a sphere of another radius.
  Summit follow(const Summit& summit, double radius) const { return climb(radius * unit(summit.at), {}); }
  /// Starts on larger spheres, each of which adds a source that has no part in this summit but would gain by a long
  /// move. The most promising is first.
  std::vector<Vector> with_idle_sources(const Summit& summit) const;
  Summit climb(Vector from) const { return climb(std::move(from), {}); }
  /// The top within the sphere, for a summit from which the quantity rises inwards.
  Summit highest_inside(const Summit& on_sphere) const;

private:
  double value_at(const Vector& x) const;
  Vector gradient_at(const Summit& here) const;
  /// For each source, the unit direction in which it raises the quantity most.
  std::vector<Vector> own_directions(double radius) const;
  std::vector<Vector> starts(double radius) const;
  /// It gives up, with no value, on coming close to one of the `known` summits.
  Summit climb(Vector from, const std::vector<Summit>& known) const;

  const RootSpace& space_;
  const Objective& objective_;
};

}  // namespace rel
