#include "runtime/core/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <memory>
#include <mutex>

#include "runtime/core/interrupt.hpp"

namespace rel {

void set_threads(std::size_t count) {
  static std::unique_ptr<tbb::global_control> control;
  control.reset();
  if (count > 0) control = std::make_unique<tbb::global_control>(tbb::global_control::max_allowed_parallelism, count);
}

void for_each_piece(std::size_t count, std::size_t piece, const std::function<void(std::size_t, std::size_t)>& work) {
  const std::size_t pieces = (count + piece - 1) / piece;
  if (pieces <= 1) {
    check_interrupt();
    if (count > 0) work(0, count);
    return;
  }
  std::atomic<std::size_t> first_failed = pieces;
  std::exception_ptr failure;
  std::mutex guard;
  const auto run_piece = [&](std::size_t index) {
    if (index > first_failed.load()) return;
    try {
      check_interrupt();
      work(index * piece, std::min(count, (index + 1) * piece));
    } catch (...) {
      const std::lock_guard lock(guard);
      if (index < first_failed.load()) {
        first_failed = index;
        failure = std::current_exception();
      }
    }
  };
  // Isolation keeps a waiting thread from taking up an outer task that needs a lock it already holds.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, pieces, run_piece); });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace rel
