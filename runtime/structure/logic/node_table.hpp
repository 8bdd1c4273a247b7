#pragma once

#include <algorithm>
#include <vector>

#include "runtime/structure/logic/diagram.hpp"

namespace rel::boolean {

void* allocate_table(std::size_t bytes);
void free_table(void* memory) noexcept;

/// Large tables are read at random, so they ask for huge pages.
template <class T>
struct TableAllocator {
  using value_type = T;

  TableAllocator() = default;
  template <class Other>
  explicit TableAllocator(const TableAllocator<Other>&) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_table(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t) noexcept { free_table(memory); }
  bool operator==(const TableAllocator&) const = default;
};

template <class T>
using Table = std::vector<T, TableAllocator<T>>;

/// The distinct nodes of a decision diagram, and a cache for the results of one operation on pairs of them.
class NodeTable {
public:
  struct Node {
    /// Smaller levels are nearer the root; the constant has the level `unset`.
    std::uint32_t level;
    Edge high;
    Edge low;
    std::uint32_t next_in_bucket;
  };

  NodeTable();

  std::size_t size() const { return nodes_.size(); }
  const Node& operator[](Edge edge) const { return nodes_[node_of(edge)]; }

  Edge find_or_add(std::uint32_t level, Edge high, Edge low) {
    std::uint32_t& bucket = buckets_[bucket_of(level, high, low)];
    // Buckets run from the newest node to the oldest, and a node is newer than its children.
    const std::uint32_t newest_child = node_of(std::max(high, low));
    for (std::uint32_t index = bucket; index > newest_child; index = nodes_[index].next_in_bucket) {
      const Node& node = nodes_[index];
      if (node.high == high && node.low == low && node.level == level) return edge_to(index);
    }
    nodes_.push_back({level, high, low, bucket});
    bucket = static_cast<std::uint32_t>(nodes_.size() - 1);
    if (nodes_.size() == buckets_.size()) grow();
    return edge_to(nodes_.size() - 1);
  }

  /// The remembered result, or `unset`.
  Edge recall(Edge first, Edge second) const {
    const Result& entry = results_[place_of(first, second)];
    return entry.first == first && entry.second == second ? entry.value : unset;
  }

  void remember(Edge first, Edge second, Edge value) {
    results_[place_of(first, second)] = {first, second, value};
    if (++remembered_ == next_cache_growth_) grow_cache();
  }

  void prefetch_result(Edge first, Edge second) const { __builtin_prefetch(&results_[place_of(first, second)]); }

  /// The nodes under `root`, numbered afresh.
  Diagram extract(Edge root) const;

private:
  struct Result {
    Edge first = unset;
    Edge second = unset;
    Edge value = unset;
  };

  static std::size_t hash(std::uint64_t first, std::uint64_t second) {
    return (first * 0x9E3779B97F4A7C15 + second * 0xC2B2AE3D27D4EB4F) >> 32;
  }
  std::size_t bucket_of(std::uint64_t level, Edge high, Edge low) const {
    return hash(high + (level << 32), low) & (buckets_.size() - 1);
  }
  std::size_t place_of(Edge first, Edge second) const { return hash(first, second) & cache_mask_; }
  void grow();
  void grow_cache();

  Table<Node> nodes_;
  Table<std::uint32_t> buckets_;
  Table<Result> results_;
  std::size_t cache_mask_;
  std::size_t remembered_ = 0;
  std::size_t next_cache_growth_;
};

}  // namespace rel::boolean
