#include "runtime/numerics/region.hpp"

#include "runtime/numerics/special.hpp"

namespace rel {

bool Region::contains(const Vector& at) const {
  for (std::size_t i = 0; i < at.size(); ++i) {
    if (!(at[i] >= least[i] && at[i] <= most[i])) return false;
  }
  return true;
}

std::optional<std::size_t> Region::edge_at(const Vector& at) const {
  for (std::size_t i = 0; i < at.size(); ++i) {
    if (at[i] <= least[i] || at[i] >= most[i]) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> Region::edge_against(const Vector& at, const Vector& step) const {
  for (std::size_t i = 0; i < at.size(); ++i) {
    if ((at[i] <= least[i] && step[i] < 0) || (at[i] >= most[i] && step[i] > 0)) return i;
  }
  return std::nullopt;
}

Vector Region::clamp(Vector at) const {
  for (std::size_t i = 0; i < at.size(); ++i) at[i] = std::clamp(at[i], least[i], most[i]);
  return at;
}

Vector Region::move(Vector from, const Vector& step, double times) const {
  constexpr double rounding = 1e-12;
  for (std::size_t i = 0; i < from.size(); ++i) {
    const double change = times * step[i];
    const double reached = from[i] + change;
    if (reached - least[i] < -rounding * change) {
      from[i] = least[i];
    } else if (most[i] - reached < rounding * change) {
      from[i] = most[i];
    } else {
      from[i] = std::clamp(reached, least[i], most[i]);
    }
  }
  return from;
}

double Region::room(const Vector& from, const Vector& step) const {
  double times = infinity;
  for (std::size_t i = 0; i < from.size(); ++i) {
    if (step[i] < 0) times = std::min(times, (least[i] - from[i]) / step[i]);
    if (step[i] > 0) times = std::min(times, (most[i] - from[i]) / step[i]);
  }
  return times;
}

}  // namespace rel
