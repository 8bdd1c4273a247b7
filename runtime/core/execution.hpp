#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>

#include "runtime/core/limits.hpp"
#include "runtime/core/progress.hpp"
#include "runtime/core/ranks.hpp"

namespace rel {

struct ExecutionSettings {
  Limits limits;
  /// The most threads to use; 0 means every core. Results never depend on it.
  std::size_t threads = 0;
  ProgressDisplay progress;
  /// The processes that share simulations. Null for this one alone.
  std::shared_ptr<const Ranks> ranks;
};

/// The conditions under which work runs: its limits, its threads, who shares it, and whether it has been told to stop.
/// Several can be at work in one process, and they share nothing.
///
/// It is not passed from call to call, since a law's `mean()` is public and has no place for it. A `Scope` puts it in
/// force on one thread, and `for_each_piece` hands it on to the threads that help.
class Execution {
public:
  explicit Execution(ExecutionSettings settings = {});
  Execution(const Execution&) = delete;
  Execution& operator=(const Execution&) = delete;
  ~Execution();

  class Scope {
  public:
    explicit Scope(const Execution& execution);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

  private:
    const Execution* outer_;
  };

  /// The one in force on this thread. Outside any scope it has the standard settings, and nothing can stop it.
  static const Execution& current();

  const ExecutionSettings& settings() const { return settings_; }

  /// Safe to call from another thread or a signal handler.
  void request_stop() noexcept { is_stopping_.store(true, std::memory_order_relaxed); }
  void resume() noexcept { is_stopping_.store(false, std::memory_order_relaxed); }
  bool is_stopping() const noexcept { return is_stopping_.load(std::memory_order_relaxed); }

  /// Calls `work` for each index below `count`, on this execution's threads. `work` must not throw.
  void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work) const;

private:
  struct Arena;

  ExecutionSettings settings_;
  std::atomic<bool> is_stopping_ = false;
  /// Null when the threads are not capped.
  std::unique_ptr<Arena> arena_;
};

}  // namespace rel
