#pragma once

#include <string>

#include "lang/syntax/source.hpp"

namespace rel::lang {

/// A study without syntax errors in the canonical layout. Line breaks and comments stay where the author put them;
/// indentation, spacing, alignment and blank lines are made regular.
std::string format_study(const Source& source);

}  // namespace rel::lang
