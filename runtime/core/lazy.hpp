#pragma once

#include <atomic>
#include <mutex>
#include <optional>

namespace rel {

/// A costly value that is made on first use and then kept. Safe between threads; a throw leaves it unmade.
template <class T>
class Lazy {
public:
  template <class Make>
  const T& get(const Make& make) const {
    if (!ready_.load(std::memory_order_acquire)) {
      const std::lock_guard lock(guard_);
      if (!value_) value_.emplace(make());
      ready_.store(true, std::memory_order_release);
    }
    return *value_;
  }

  bool is_made() const { return ready_.load(std::memory_order_acquire); }

private:
  mutable std::atomic<bool> ready_ = false;
  mutable std::mutex guard_;
  mutable std::optional<T> value_;
};

}  // namespace rel
