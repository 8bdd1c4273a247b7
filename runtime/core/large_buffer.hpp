#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace rel {

/// Reserves room in a string or vector, and asks for huge pages: with small ones, first touching
/// a large buffer takes longer than parsing it. Pages that are never written cost nothing.
template <class Buffer>
void reserve_large(Buffer& buffer, std::size_t size) {
  constexpr std::size_t huge_page = 2 << 20;
  // The last of the pages is only huge if all of it is ours.
  if (size * sizeof(typename Buffer::value_type) >= huge_page) size += huge_page / sizeof(typename Buffer::value_type);
  buffer.reserve(size);
#ifdef MADV_HUGEPAGE
  char* start = reinterpret_cast<char*>(buffer.data());
  const std::size_t bytes = size * sizeof(typename Buffer::value_type);
  const std::size_t unaligned = -reinterpret_cast<std::uintptr_t>(start) % huge_page;
  if (bytes >= unaligned + huge_page)
    madvise(start + unaligned, (bytes - unaligned) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

}  // namespace rel
