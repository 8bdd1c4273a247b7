#include "runtime/structure/logic/node_table.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>
#include <utility>

namespace rel::boolean {
namespace {

constexpr std::size_t first_size = 256;
constexpr std::size_t huge_page = std::size_t{1} << 21;
constexpr std::size_t largest_cache = std::size_t{1} << 22;

}  // namespace

void* allocate_table(std::size_t bytes) {
  const bool large = bytes >= huge_page / 2;
  if (large) bytes = (bytes + huge_page - 1) / huge_page * huge_page;
  void* memory = large ? std::aligned_alloc(huge_page, bytes) : std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void free_table(void* memory) noexcept { std::free(memory); }

NodeTable::NodeTable()
    : buckets_(first_size), results_(first_size), cache_mask_(first_size - 1), next_cache_growth_(first_size) {
  nodes_.reserve(first_size);
  nodes_.push_back({unset, always, always, 0});
}

void NodeTable::grow() {
  constexpr std::size_t quadruple_below = std::size_t{1} << 23;
  const std::size_t size = buckets_.size() * (buckets_.size() < quadruple_below ? 4 : 2);
  buckets_ = Table<std::uint32_t>();
  nodes_.reserve(size);
  buckets_.resize(size);
  for (std::uint32_t index = 1; index < nodes_.size(); ++index) {
    Node& node = nodes_[index];
    node.next_in_bucket = std::exchange(buckets_[bucket_of(node.level, node.high, node.low)], index);
  }
}

void NodeTable::grow_cache() {
  const Table<Result> old = std::exchange(results_, Table<Result>(4 * results_.size()));
  cache_mask_ = results_.size() - 1;
  for (const Result& entry : old) results_[place_of(entry.first, entry.second)] = entry;
  if (results_.size() < largest_cache) next_cache_growth_ = 2 * results_.size();
}

Diagram NodeTable::extract(Edge root) const {
  Table<Edge> images(node_of(root) + 1, unset);
  images[node_of(root)] = always;
  std::size_t count = 1;
  for (std::size_t index = images.size(); index-- > 1;) {
    if (images[index] == unset) continue;
    const Node& node = nodes_[index];
    images[node_of(node.high)] = images[node_of(node.low)] = always;
    ++count;
  }
  Diagram diagram{{{unset, always, always}}, always, {}};
  diagram.nodes.reserve(count);
  for (std::size_t index = 1; index < images.size(); ++index) {
    if (images[index] == unset) continue;
    const Node& node = nodes_[index];
    images[index] = edge_to(diagram.nodes.size());
    diagram.nodes.push_back({node.level, mapped(images, node.high), mapped(images, node.low)});
  }
  diagram.root = mapped(images, root);
  return diagram;
}

}  // namespace rel::boolean
