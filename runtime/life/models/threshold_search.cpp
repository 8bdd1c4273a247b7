#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/life/models/threshold_slices.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Under a constant failure rate the likelihood has a limit at the first failure, and that is its maximum.
std::optional<ModelFit> fit_at_first_failure(const ModelProblem& problem) {
  constexpr double depth = 25;
  const ModelForm& form = problem.form();
  const bool has_constant_rate =
      form.fixed_shape() == 1 &&
      (form.family == Family::exponential || form.family == Family::weibull || form.family == Family::gamma);
  const std::optional<ModelFit> slice =
      has_constant_rate && count_failures(problem.units()) > 1 ? fit_at_depth(problem, depth) : std::nullopt;
  if (!slice) return std::nullopt;
  const Vector at{problem.coordinates().coordinates({slice->parameters()[0], 0, 0})[0], std::sqrt(depth)};
  return ModelFit{{std::make_shared<ModelProblem>(problem.narrowed(0, at[1])), {at, problem.at(at), true}}};
}

}  // namespace

// The likelihood rises without end as the threshold nears the first failure, so the fit is the highest local maximum
// short of that (Smith, 1985). The valley beyond it is the edge of the search for bounds.
ModelFit fit_threshold(const ModelProblem& problem) {
  constexpr double spacing = 0.3;
  const ModelCoordinates& coordinates = problem.coordinates();
  const double first = coordinates.first_failure();
  const double spread = std::max(coordinates.reference() - first, 1e-6 * first);
  const double deepest = std::min(std::max(std::log(first / spread), 0.0) + 12, 30.0);
  const auto height_at = [&](double depth) {
    const std::optional<ModelFit> fit = fit_at_depth(problem, depth);
    return fit ? fit->log_likelihood() : -infinity;
  };
  std::vector<double> heights(static_cast<std::size_t>(deepest / spacing));
  const auto depth_of = [](std::size_t index) { return spacing * static_cast<double>(index); };
  for (std::size_t index = 0; index < heights.size(); ++index) heights[index] = height_at(depth_of(index));

  std::optional<ModelFit> best;
  for (std::size_t top = 0; top + 1 < heights.size(); ++top) {
    if (!(heights[top] > heights[top + 1]) || (top > 0 && heights[top] < heights[top - 1])) continue;
    std::size_t valley = top + 1;
    while (valley + 1 < heights.size() && heights[valley + 1] < heights[valley]) ++valley;
    const double depth =
        find_minimum([&](double at) { return -height_at(at); }, depth_of(top > 0 ? top - 1 : 0), depth_of(top + 1)).x;
    const std::optional<ModelFit> there = fit_at_depth(problem, depth);
    if (!there) continue;
    const double reach = std::sqrt(depth_of(valley));
    keep_better(best, climb_from(problem.narrowed(-reach, reach),
                                 {there->parameters()[0], there->parameters()[1], threshold_at(problem, depth)}));
  }
  if (!best) best = fit_at_first_failure(problem);
  if (best) return std::move(*best);
  throw Error(fmt::format("these data give the threshold no best value: the likelihood has no inner maximum, and rises "
                          "all the way to the first failure, at {:g}",
                          first),
              "leave `threshold` out; or, if it is known, fit the ages beyond it and use `shifted(fit, by)`",
              "threshold");
}

}  // namespace rel
