#pragma once

#include <filesystem>
#include <string_view>

namespace rel::lang {

/// Gives the regular file at the end of any links this text, and makes it if need be. It keeps its owner, permissions
/// and other names. A failure throws an Error and leaves what was there.
void replace_file(const std::filesystem::path& name, std::string_view text);

/// Writes wherever the user points. A stream that is already open, such as /dev/stdout, is added to at its own
/// position; a pipe or a device is written as it is; and a file is replaced.
void write_output(const std::filesystem::path& name, std::string_view text);

}  // namespace rel::lang
