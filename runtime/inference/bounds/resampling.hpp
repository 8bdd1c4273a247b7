#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace rel {

struct Resampling {
  std::size_t count = 0;
  std::uint64_t seed = 0;
};

/// Enough to pay for a thread's workspace, and few enough to share the usual 2000 evenly.
inline constexpr std::size_t resamples_per_piece = 125;

/// Samples drawn, and how many of them had no maximum and were drawn again.
struct Redraws {
  std::size_t drawn = 0;
  std::size_t without_maximum = 0;
};

/// The sentence that tells a reader about redrawn resamples; none if there were none.
std::vector<std::string> redraw_notes(const Redraws& redraws);

}  // namespace rel
