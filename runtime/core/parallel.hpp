#pragma once

#include <cstddef>
#include <functional>

namespace rel {

/// Calls `work(begin, end)` on pieces of at most `piece` indices that together cover `0 .. count`, on the current
/// execution's threads. The pieces are the same at any thread count. If several throw, the earliest piece's exception
/// comes out.
void for_each_piece(std::size_t count, std::size_t piece, const std::function<void(std::size_t, std::size_t)>& work);

}  // namespace rel
