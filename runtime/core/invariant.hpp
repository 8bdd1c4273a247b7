#pragma once

#include <stdexcept>
#include <string>

namespace rel {

/// For a case that the program's own logic rules out. It is shown as a fault in rel, never taken for some other case.
[[noreturn]] inline void broken_invariant(const std::string& what) { throw std::logic_error(what); }

}  // namespace rel
