#pragma once

#include "runtime/structure/logic/circuit.hpp"
#include "runtime/structure/logic/logic.hpp"

namespace rel::boolean {

/// The same function as `top`, rewritten so that events are shared less and more of the gates are independent.
Circuit simplify(const Logic& logic, Signal top);

}  // namespace rel::boolean
