#include "runtime/core/release.hpp"

#include <new>
#include <vector>

namespace rel {

void release(std::shared_ptr<const void> object) noexcept {
  // The list of the outermost call on this thread. It is only a pointer, so it is still sound while statics are freed.
  thread_local std::vector<std::shared_ptr<const void>>* waiting = nullptr;
  if (!object) return;
  if (waiting) {
    try {
      waiting->push_back(std::move(object));
    } catch (const std::bad_alloc&) {
      // With no memory for the list, the stack has to do.
      return;
    }
    return;
  }
  std::vector<std::shared_ptr<const void>> own;
  waiting = &own;
  object.reset();
  while (!own.empty()) {
    object = std::move(own.back());
    own.pop_back();
    object.reset();
  }
  waiting = nullptr;
}

}  // namespace rel
