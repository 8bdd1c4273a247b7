#include "runtime/core/stack.hpp"

#include <pthread.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string>

#include "runtime/core/error.hpp"

namespace rel {
namespace {

/// The lowest address that a recursion may reach. It is 0 if the system does not say.
std::uintptr_t stack_floor() {
  // What is left below it is for the work at the deepest level.
  constexpr std::size_t reserve = std::size_t{1} << 20;
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 0;
  void* lowest = nullptr;
  std::size_t size = 0;
  pthread_attr_getstack(&attributes, &lowest, &size);
  pthread_attr_destroy(&attributes);
  return std::bit_cast<std::uintptr_t>(lowest) + std::min(reserve, size / 2);
}

}  // namespace

void check_stack(std::string_view problem) {
  thread_local const std::uintptr_t floor = stack_floor();
  if (std::bit_cast<std::uintptr_t>(__builtin_frame_address(0)) < floor)
    throw Error(std::string(problem) + " for the stack of this thread", "check that any recursion reaches an end");
}

}  // namespace rel
