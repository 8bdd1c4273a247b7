#include "runtime/inference/bounds/resampling.hpp"

#include <fmt/core.h>

namespace rel {

std::vector<std::string> redraw_notes(const Redraws& redraws) {
  if (redraws.without_maximum == 0) return {};
  const double share = 100 * static_cast<double>(redraws.without_maximum) / static_cast<double>(redraws.drawn);
  return {
      fmt::format("{} of the trial samples behind these bounds could not be fitted, as happens with few failures, and "
                  "were replaced.",
                  share < 10 ? "Under 10%" : fmt::format("About {:.0f}0%", share / 10))};
}

}  // namespace rel
