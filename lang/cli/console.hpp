#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <string_view>

#include "lang/syntax/diagnostic.hpp"

namespace rel::lang {

bool is_terminal(std::FILE* stream);
/// Only on a terminal, and not when NO_COLOR is set.
bool wants_colour(std::FILE* stream);

/// Throws an Error if the text cannot be written whole.
void print(std::string_view text);
void print_diagnostics(const std::vector<Diagnostic>& diagnostics);

/// Replaces a file in one step, so that a failure leaves what was there.
void write_file(const std::filesystem::path& path, std::string_view text);

/// From now on Ctrl-C interrupts the computation instead of ending the process, and long runs show their progress on a
/// terminal.
void watch_long_runs();

/// Runs `work` on a stack that is deep enough for the limit on recursion.
int on_deep_stack(const std::function<int()>& work);

}  // namespace rel::lang
