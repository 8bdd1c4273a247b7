#include "runtime/core/interrupt.hpp"

#include "runtime/core/execution.hpp"

namespace rel {

void check_interrupt() {
  if (Execution::current().is_stopping()) throw Interrupted();
}

}  // namespace rel
