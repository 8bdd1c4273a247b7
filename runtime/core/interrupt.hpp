#pragma once

#include <exception>

namespace rel {

/// Thrown out of a long computation once its `Execution` has been told to stop.
struct Interrupted : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

/// Long loops call this now and then.
void check_interrupt();

}  // namespace rel
