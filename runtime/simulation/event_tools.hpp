#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "runtime/laws/tabulated.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

/// Times from one law, drawn in vector batches that start small, since many runs need only a few.
class Variates {
public:
  Variates(Law law, std::uint64_t seed, std::uint32_t channel)
      : law_(std::move(law)), seed_(seed), channel_(channel), stream_(seed, 0, channel) {}

  void start_run(std::uint64_t run) {
    run_ = run;
    size_ = next_ = 0;
  }

  double next() {
    if (next_ == size_) refill();
    return values_[next_++];
  }

private:
  void refill() {
    if (size_ == 0) stream_ = Stream(seed_, run_, channel_);
    size_ = std::clamp(2 * size_, random_batch, values_.size());
    next_ = 0;
    law_->draw(stream_, std::span(values_).first(size_));
    // A normal law reaches below zero, and time does not run backwards.
    for (std::size_t i = 0; i < size_; ++i) values_[i] = std::max(values_[i], 0.0);
  }

  Law law_;
  std::uint64_t seed_;
  std::uint32_t channel_;
  std::uint64_t run_ = 0;
  Stream stream_;
  std::size_t size_ = 0;
  std::size_t next_ = 0;
  std::array<double, 256> values_{};
};

/// One pending time for each slot, in a tournament tree: the earliest is at hand, and a change takes a fixed number of
/// steps with no branch to mispredict.
class Timers {
public:
  explicit Timers(std::size_t slots)
      : leaves_(std::bit_ceil(std::max<std::size_t>(slots, 2))), times_(2 * leaves_), winners_(2 * leaves_) {
    for (std::size_t slot = 0; slot < leaves_; ++slot) winners_[leaves_ + slot] = static_cast<std::uint32_t>(slot);
    clear();
  }

  void clear() { std::fill(times_.begin(), times_.end(), key(infinity)); }
  std::size_t first() const { return winners_[1]; }
  double first_time() const { return std::bit_cast<double>(times_[1]); }

  double time(std::size_t slot) const { return std::bit_cast<double>(times_[leaves_ + slot]); }

  /// `time` must not be negative.
  void set(std::size_t slot, double time) {
    std::size_t node = leaves_ + slot;
    std::uint64_t best = times_[node] = key(time);
    auto winner = static_cast<std::uint32_t>(slot);
    for (; node > 1; node /= 2) {
      const std::uint64_t rival = times_[node ^ 1];
      const std::uint32_t loses = 0U - static_cast<std::uint32_t>(rival < best);
      winner ^= (winner ^ winners_[node ^ 1]) & loses;
      times_[node / 2] = best = std::min(best, rival);
      winners_[node / 2] = winner;
    }
  }

private:
  /// Doubles that are not negative compare as their bits do.
  static std::uint64_t key(double time) { return std::bit_cast<std::uint64_t>(time + 0.0); }

  std::size_t leaves_;
  std::vector<std::uint64_t> times_;
  std::vector<std::uint32_t> winners_;
};

/// A first-in, first-out line of bounded length.
class Ring {
public:
  explicit Ring(std::size_t most) : entries_(std::bit_ceil(most + 1)) {}

  bool empty() const { return head_ == tail_; }
  void clear() { head_ = tail_ = 0; }
  void push(std::uint32_t entry) { entries_[tail_++ & (entries_.size() - 1)] = entry; }
  std::uint32_t pop() { return entries_[head_++ & (entries_.size() - 1)]; }

private:
  std::vector<std::uint32_t> entries_;
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

/// Pending times, the earliest first. It keeps its memory from run to run.
class TimeHeap {
public:
  std::size_t size() const { return times_.size(); }
  double first() const { return times_.empty() ? infinity : times_.front(); }
  void clear() { times_.clear(); }

  void push(double time) {
    times_.push_back(time);
    std::push_heap(times_.begin(), times_.end(), std::greater<>());
  }
  void pop() {
    std::pop_heap(times_.begin(), times_.end(), std::greater<>());
    times_.pop_back();
  }

private:
  std::vector<double> times_;
};

/// The distinct laws of a model, numbered so that like items draw from one batch.
class LawTable {
public:
  static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

  std::uint32_t number_of(const Law& law) {
    if (!law) return none;
    const auto known = std::find(laws_.rbegin(), laws_.rend(), law);
    if (known != laws_.rend()) return static_cast<std::uint32_t>(laws_.rend() - known - 1);
    require_whole_law(*law);
    laws_.push_back(law);
    return static_cast<std::uint32_t>(laws_.size() - 1);
  }

  const Law& shared(std::uint32_t number) const { return laws_[number]; }
  const LifeLaw& operator[](std::uint32_t number) const { return *laws_[number]; }

  /// Channel 0 is left for a model's other draws.
  std::vector<Variates> variates(std::uint64_t seed) const {
    std::vector<Variates> all;
    all.reserve(laws_.size());
    for (const Law& law : laws_) all.emplace_back(law, seed, static_cast<std::uint32_t>(all.size() + 1));
    return all;
  }

private:
  std::vector<Law> laws_;
};

/// The length of the part of `start .. end` that lies in `from .. until`.
inline double overlap(double start, double end, double from, double until) {
  return std::max(0.0, std::min(end, until) - std::max(start, from));
}

}  // namespace rel
