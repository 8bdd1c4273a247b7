#pragma once

#include "runtime/inference/joint/root_space.hpp"

namespace rel {

/// One source at some parameters, with axes that are a standard error long there.
struct LocalFrame {
  /// Among the parts of a `RootSpace`.
  std::size_t part = 0;
  Vector parameters;
  Frame frame;
};

/// The objective's gradient and Hessian along all the frames' axes, in their order, by central differences. The other
/// sources stay where `x` has them.
///
/// Given the `normal` of the level set, it may find only the Hessian within the tangent plane. Steps there hardly
/// change the objective, so a kink in its own scale, as a stock has at each whole number, does not pass for curvature.
Jet jet_by_differences(const RootSpace& space, const Objective& objective, const Vector& x,
                       const std::vector<LocalFrame>& frames, const std::optional<Vector>& normal);

}  // namespace rel
