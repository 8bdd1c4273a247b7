#pragma once

#include "runtime/laws/law.hpp"

namespace rel {

/// The running time to the first failure of an item that is made new whenever it reaches the age `period`.
Law renewed(const Law& law, double period);

}  // namespace rel
