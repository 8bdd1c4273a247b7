#pragma once

#include <cstdio>
#include <functional>
#include <string_view>

#include "lang/syntax/diagnostic.hpp"
#include "runtime/core/progress.hpp"

namespace rel::lang {

bool is_terminal(std::FILE* stream);
/// Only on a terminal, and not when NO_COLOR is set.
bool wants_colour(std::FILE* stream);

/// False, with the cause in `errno`, if the text cannot be written whole.
bool write_all(int descriptor, std::string_view text);
/// Throws an Error if the text cannot be written whole.
void print(std::string_view text);
void print_diagnostics(const std::vector<Diagnostic>& diagnostics);

/// Shows long runs on standard error. It is empty unless that is a terminal.
ProgressDisplay progress_display();

/// Runs `work` on a stack that is deep enough for the limit on recursion.
int on_deep_stack(const std::function<int()>& work);

}  // namespace rel::lang
