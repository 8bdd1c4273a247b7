#pragma once

#include <chrono>
#include <functional>
#include <optional>

namespace rel {

/// Shows the share of a long run that is done; given nothing, it takes the display away.
using ProgressDisplay = std::function<void(std::optional<double> share)>;

/// One long run. It stays silent for its first second.
class Progress {
public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void report(double share);

private:
  const ProgressDisplay& display_;
  std::chrono::steady_clock::time_point next_ = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  bool shown_ = false;
};

}  // namespace rel
