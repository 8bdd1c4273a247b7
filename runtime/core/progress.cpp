#include "runtime/core/progress.hpp"

namespace rel {
namespace {
ProgressDisplay current_display = nullptr;
}  // namespace

void set_progress_display(ProgressDisplay display) { current_display = display; }

Progress::~Progress() {
  if (shown_) current_display(std::nullopt);
}

void Progress::report(double share) {
  const auto now = std::chrono::steady_clock::now();
  if (!current_display || now < next_) return;
  next_ = now + std::chrono::milliseconds(200);
  shown_ = true;
  current_display(share);
}

}  // namespace rel
