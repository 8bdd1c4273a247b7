#include "runtime/core/progress.hpp"

#include "runtime/core/execution.hpp"

namespace rel {

Progress::Progress() : display_(Execution::current().settings().progress) {}

Progress::~Progress() {
  if (shown_) display_(std::nullopt);
}

void Progress::report(double share) {
  const auto now = std::chrono::steady_clock::now();
  if (!display_ || now < next_) return;
  next_ = now + std::chrono::milliseconds(200);
  shown_ = true;
  display_(share);
}

}  // namespace rel
