#include "runtime/core/execution.hpp"

#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

namespace rel {
namespace {

thread_local const Execution* in_force = nullptr;

}  // namespace

struct Execution::Arena {
  explicit Arena(std::size_t most)
      : threads(static_cast<int>(std::min<std::size_t>(most, tbb::info::default_concurrency()))) {}

  tbb::task_arena threads;
};

Execution::Execution(ExecutionSettings settings) : settings_(std::move(settings)) {
  if (settings_.threads > 0) arena_ = std::make_unique<Arena>(settings_.threads);
}

Execution::~Execution() = default;

Execution::Scope::Scope(const Execution& execution) : outer_(std::exchange(in_force, &execution)) {}
Execution::Scope::~Scope() { in_force = outer_; }

const Execution& Execution::current() {
  if (in_force) return *in_force;
  static const Execution standard;
  return standard;
}

void Execution::for_each_index(std::size_t count, const std::function<void(std::size_t)>& work) const {
  const auto in_scope = [&](std::size_t index) {
    const Scope scope(*this);
    work(index);
  };
  // Isolation keeps a waiting thread from taking up an outer task that needs a lock it already holds.
  const auto share_out = [&] {
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, in_scope); });
  };
  if (arena_) {
    arena_->threads.execute(share_out);
  } else {
    share_out();
  }
}

}  // namespace rel
