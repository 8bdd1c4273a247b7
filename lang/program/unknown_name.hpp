#pragma once

#include "lang/program/program.hpp"

namespace rel::lang {

/// The error for a name that stands for nothing. `locals` are the other names in reach.
Diagnostic unknown_name(std::string_view name, Span span, const Program& program, std::vector<std::string> locals);

}  // namespace rel::lang
