#include "runtime/life/models/threshold_slices.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {

double threshold_at(const ModelProblem& problem, double depth) {
  return -problem.coordinates().first_failure() * std::expm1(-depth);
}

std::optional<ModelFit> fit_at_depth(const ModelProblem& problem, double depth) {
  const double threshold = threshold_at(problem, depth);
  UnitRows rows = problem.units();
  for (UnitRow& row : rows) {
    for (double* age : {&row.from, &row.to, &row.entry}) *age = *age > 0 ? std::max(*age - threshold, 0.0) : 0;
  }
  return fit_one_law(problem.form().plain(), std::move(rows));
}

SlicedModel threshold_slices(const ModelFit& fit) {
  const ModelProblem& problem = fit.problem();
  const auto slice_at = [&problem](double depth) -> std::optional<Slice> {
    const std::optional<ModelFit> own = fit_at_depth(problem, depth);
    if (!own) return std::nullopt;
    return Slice{own->fit, [plain = *own, threshold = threshold_at(problem, depth)](const Vector& at) {
                   const Vector parameters = plain.parameters_at(at);
                   return Vector{parameters[0], parameters[1], threshold};
                 }};
  };
  const auto depth_of = [](const Vector& at) { return square(at[at.size() - 1]); };
  return {slice_at, depth_of(fit.fit.peak.at), {0, depth_of(problem.region().most)}};
}

std::vector<Vector> threshold_draws(const ModelFit& fit, std::size_t count, Stream& stream) {
  // The weight may stay level as the threshold falls, since the law tends to one on the whole line.
  constexpr double shallowest = -1.5;
  constexpr double failures_of_a_normal_fit = 300;
  const SlicedModel model = threshold_slices(fit);
  const double deepest = std::min(model.peak + 18, 30.0);
  return sliced_draws(model,
                      {{shallowest, deepest},
                       deepest,
                       [](double depth) { return -depth; },
                       count_failures(fit.problem().units()) > failures_of_a_normal_fit},
                      count, stream);
}

}  // namespace rel
