#pragma once

#include <string_view>

namespace rel {

/// Throws an Error that starts with `problem` if this thread's stack is nearly used up. A recursion whose depth the
/// user chooses calls it at each level, since a program that embeds the library chooses the size of the stack.
void check_stack(std::string_view problem);

}  // namespace rel
