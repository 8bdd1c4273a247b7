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
Jet jet_by_differences(const RootSpace& space, const Objective& objective, const Vector& x,
                       const std::vector<LocalFrame>& frames);

}  // namespace rel
