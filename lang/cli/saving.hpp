#pragma once

#include "lang/program/program.hpp"

namespace rel::lang {

/// A session's declarations as one study that runs from `folder`: the names of data files are adjusted to it, and
/// the declarations of used files are written out. `asked` become its results if it has no report of its own.
std::string as_study(const Program& program, const std::vector<std::string>& asked,
                     const std::filesystem::path& folder);

}  // namespace rel::lang
