#include "runtime/core/interrupt.hpp"

#include <atomic>

namespace rel {
namespace {
std::atomic<bool> requested{false};
}  // namespace

void request_interrupt() noexcept { requested.store(true, std::memory_order_relaxed); }
void clear_interrupt() noexcept { requested.store(false, std::memory_order_relaxed); }

void check_interrupt() {
  if (requested.load(std::memory_order_relaxed)) throw Interrupted();
}

}  // namespace rel
