#include "runtime/simulation/survival_grid.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

double share_at(const SurvivalGrid& grid, std::size_t index) {
  return grid.tried[index] > 0 ? grid.alive[index] / grid.tried[index] : 0;
}

/// The cell that holds `age`.
std::size_t cell_of(const SurvivalGrid& grid, double age) {
  return static_cast<std::size_t>(std::upper_bound(grid.ages.begin() + 1, grid.ages.end() - 1, age) -
                                  grid.ages.begin()) -
         1;
}

std::optional<Measured> read_quantile(const SurvivalGrid& grid, const Indicator& indicator, double level) {
  const double age = indicator.age.value_or(0);
  const std::size_t first = cell_of(grid, age);
  const double within = (age - grid.ages[first]) / (grid.ages[first + 1] - grid.ages[first]);
  const double start = indicator.age ? std::lerp(share_at(grid, first), share_at(grid, first + 1), within) : 1;
  if (start == 0) return std::nullopt;
  std::size_t crossed = first;
  const auto crossing = [&](double share) {
    for (crossed = first; crossed < grid.ages.size() && share_at(grid, crossed) > share * start;) ++crossed;
    if (crossed == first || crossed == grid.ages.size()) return crossed == first ? 0 : infinity;
    const double part =
        (share_at(grid, crossed - 1) - share * start) / (share_at(grid, crossed - 1) - share_at(grid, crossed));
    return std::max(0.0, std::lerp(grid.ages[crossed - 1], grid.ages[crossed], part) - age);
  };
  const double share = indicator.failed_share().no;
  const double value = crossing(share);
  const double samples = std::max(1.0, start * grid.tried[std::min(crossed, grid.ages.size() - 1)]);
  const Interval margin = binomial_bounds(share * samples, samples, level);
  const double lower = margin.upper > 1 - 1 / samples ? 0 : crossing(margin.upper);
  if (std::isinf(lower)) {
    throw Error(fmt::format("{:.3g}% still work at the `horizon`, so this life lies beyond it",
                            100 * share_at(grid, grid.ages.size() - 1) / start),
                "give the simulation a longer `horizon`");
  }
  if (std::isinf(value)) return std::nullopt;
  return Measured{value, lower, margin.lower < 1 / samples ? infinity : crossing(margin.lower)};
}

std::optional<Measured> read_rate(const SurvivalGrid& grid, const Indicator& indicator, double level) {
  const std::size_t cell = cell_of(grid, indicator.at * (1 + 1e-9));
  const bool on_node = std::abs(grid.ages[cell] - indicator.at) <= 1e-9 * indicator.at;
  const std::size_t from = cell - std::min(cell, grid.window - (on_node ? 0 : 1));
  const std::size_t to = std::min(cell + grid.window, grid.ages.size() - 1);
  const bool is_hazard = indicator.kind == Indicator::Kind::hazard;
  const double trials = is_hazard ? grid.alive[from] : grid.tried[from];
  std::optional<Measured> failed =
      read_share(std::max(0.0, share_at(grid, from) - share_at(grid, to)) * grid.tried[from], trials, level);
  if (!failed) return failed;
  const auto rate = [&](double share) {
    return share / (grid.ages[to] - grid.ages[from]) / (is_hazard ? 1 - share / 2 : 1);
  };
  return Measured{rate(failed->value), rate(failed->lower), rate(failed->upper)};
}

}  // namespace

std::vector<double> age_grid(double horizon, double step) {
  const double cells = std::max(1.0, round_up(horizon / step));
  check_limit(Limit::list_length, 100 * cells, "this `step` cuts the horizon into too many parts, at 100 elements each",
              "use a longer `step`");
  std::vector<double> ages(static_cast<std::size_t>(cells) + 1, horizon);
  for (std::size_t i = 0; i + 1 < ages.size(); ++i) ages[i] = step * static_cast<double>(i);
  return ages;
}

std::optional<Measured> SurvivalGrid::read(const Indicator& indicator, double level) const {
  return indicator.is_quantile() ? read_quantile(*this, indicator, level) : read_rate(*this, indicator, level);
}

Measured or_no_answer(const std::optional<Measured>& result) {
  if (result) return *result;
  throw Error("the simulation never met the case that this asks about, so it has no value",
              "give it more `runs` or a longer `horizon`, or ask about an earlier age");
}

Measured square_root(Measured variance) {
  for (double* number : {&variance.value, &variance.lower, &variance.upper}) *number = std::sqrt(*number);
  return variance;
}

}  // namespace rel
