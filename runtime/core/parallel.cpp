#include "runtime/core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include "runtime/core/execution.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel {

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
  Execution::current().for_each_index(pieces, run_piece);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace rel
