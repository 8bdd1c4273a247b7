#pragma once

#include <stdexcept>

namespace rel {

/// For a case that the program's own logic rules out. It is shown as a fault in rel, never taken for some other case.
[[noreturn]] inline void broken_invariant(const char* what) { throw std::logic_error(what); }

}  // namespace rel
