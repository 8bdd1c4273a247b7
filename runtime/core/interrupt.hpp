#pragma once

#include <exception>

namespace rel {

/// Thrown out of a long computation after `request_interrupt`.
struct Interrupted : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

/// Safe to call from a signal handler.
void request_interrupt() noexcept;
void clear_interrupt() noexcept;

/// Long loops call this now and then.
void check_interrupt();

}  // namespace rel
