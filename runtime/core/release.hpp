#pragma once

#include <memory>

namespace rel {

/// Gives up a share in an object. A destructor that passes its links here is not re-entered from within itself, so a
/// chain of any length is freed on a small stack.
void release(std::shared_ptr<const void> object) noexcept;

}  // namespace rel
