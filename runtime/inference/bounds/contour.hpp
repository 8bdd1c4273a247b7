#pragma once

#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

/// What a ray does when it meets an edge of the region.
enum class AtEdge { stops, slides };

/// Where the likelihood-ratio root reaches `radius` on a ray from the peak, or the ray can go no further. `ray` is one
/// standard error long.
Vector on_contour(const Fit& fit, const Vector& ray, double radius, AtEdge at_edge = AtEdge::stops);

}  // namespace rel
