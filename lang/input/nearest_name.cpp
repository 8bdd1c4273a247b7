#include "lang/input/nearest_name.hpp"

#include <algorithm>
#include <numeric>

#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

// The distance takes quadratic time, and nobody types a longer name by hand.
constexpr std::size_t longest_name = 200;

std::u32string lower_code_points(std::string_view text) {
  std::u32string codes;
  while (!text.empty() && codes.size() <= longest_name) codes += lower_case(take_code_point(text));
  return codes;
}

std::size_t edit_distance(const std::u32string& a, const std::u32string& b) {
  std::vector<std::size_t> two_above(b.size() + 1), above(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> nearest_name(std::string_view wrong, const std::vector<std::string>& names) {
  const std::u32string typed = lower_code_points(wrong);
  if (typed.empty() || typed.size() > longest_name) return std::nullopt;
  std::optional<std::string> nearest;
  std::size_t too_far = std::clamp<std::size_t>(typed.size() / 3, 1, 4) + 1;
  for (const std::string& name : names) {
    const std::u32string candidate = lower_code_points(name);
    const auto [shorter, longer] = std::minmax({typed.size(), candidate.size()});
    if (longer - shorter >= too_far) continue;
    const std::size_t distance = edit_distance(typed, candidate);
    // Names with nothing in common, such as `x` and `y`, are not misspellings of each other.
    if (distance < too_far && distance < longer) {
      too_far = distance;
      nearest = name;
    }
  }
  return nearest;
}

}  // namespace rel::lang
