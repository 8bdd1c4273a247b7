#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/life/models/model_fit.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The stretches of the failures, as shares of them in order of age, that are tried as one of the parts.
std::vector<Interval> first_parts(double failures) {
  std::vector<Interval> stretches = {{0.3, 0.7}, {0.15, 0.45}, {0.55, 0.85}, {0.1, 0.9}};
  constexpr int cuts = 10;
  for (int cut = 1; cut < cuts; ++cut) stretches.push_back({0, static_cast<double>(cut) / cuts});
  if (failures > 40) stretches.insert(stretches.end(), {{0, 0.04}, {0, 0.96}, {0.85, 1}});
  return stretches;
}

/// One part is fitted to that stretch of the failures, and the other to all the rest.
std::optional<Vector> start_with(const ModelProblem& problem, Interval stretch) {
  UnitRows rows = problem.units();
  std::ranges::sort(rows, {}, &UnitRow::end);
  const double failures = count_failures(rows);
  UnitRows inside;
  UnitRows outside;
  double passed = 0;
  double units = 0;
  for (UnitRow row : rows) {
    const double whole = row.count;
    const double failed = row.is_survivor() ? 0 : whole;
    row.entry = 0;
    row.count = std::max(0.0, std::min(passed + failed, std::round(stretch.upper * failures)) -
                                  std::max(passed, std::round(stretch.lower * failures)));
    if (row.count > 0) inside.push_back(row);
    row.count = whole - row.count;
    if (row.count > 0) outside.push_back(row);
    passed += failed;
    units += whole;
  }
  const std::optional<ModelFit> first = fit_one_law(problem.form().plain(), inside);
  const std::optional<ModelFit> second = fit_one_law(problem.form().plain(), outside);
  if (!first || !second) return std::nullopt;
  return Vector{first->parameters()[0], first->parameters()[1], second->parameters()[0], second->parameters()[1],
                count_failures(inside) / units};
}

/// A narrow part on a few failures that happen to lie close has a high likelihood, and means nothing (Day, 1969).
bool has_collapsed_part(const ModelFit& fit) {
  constexpr double least_failures = 2.5;
  constexpr double failures_of_a_narrow_part = 8;
  constexpr double narrow = 0.05;
  const ModelForm& form = fit.problem().form();
  const Vector parameters = fit.parameters();
  const std::array parts{form.part(parameters, 0), form.part(parameters, 1)};
  const double log_odds_of_second = std::log((1 - parameters[4]) / parameters[4]);
  std::array<double, 2> failures{};
  for (const UnitRow& row : fit.problem().units()) {
    if (row.is_survivor()) continue;
    const double of_first =
        1 / (1 + std::exp(log_odds_of_second + log_chance_of(row, *parts[1]) - log_chance_of(row, *parts[0])));
    failures[0] += row.count * of_first;
    failures[1] += row.count * (1 - of_first);
  }
  const auto width = [&](std::size_t part) {
    return (parts[part]->quantile(Chance::of(0.75)) - parts[part]->quantile(Chance::of(0.25))) /
           parts[part]->quantile(Chance::of(0.5));
  };
  const auto has_collapsed = [&](std::size_t part) {
    return !(failures[part] >= least_failures) ||
           (failures[part] < failures_of_a_narrow_part && width(part) < std::min(narrow, width(1 - part) / 4));
  };
  return has_collapsed(0) || has_collapsed(1);
}

}  // namespace

ModelFit fit_mixture(const ModelProblem& problem) {
  constexpr std::size_t most_rows = 3000;
  const bool is_large = count_failures(problem.units()) > most_rows && problem.units().size() > most_rows;
  const ModelProblem sample =
      is_large ? ModelProblem(problem.form(), std::make_shared<const UnitRows>(thinned(problem.units(), most_rows)))
               : problem;
  const std::vector<Interval> guesses = first_parts(count_failures(sample.units()));
  std::vector<std::optional<ModelFit>> found(guesses.size());
  for_each_piece(guesses.size(), 1, [&](std::size_t index, std::size_t /*end*/) {
    const std::optional<Vector> start = start_with(sample, guesses[index]);
    if (start) found[index] = climb_from(sample, *start);
    if (found[index] && has_collapsed_part(*found[index])) found[index].reset();
  });
  std::optional<ModelFit> best;
  for (std::optional<ModelFit>& one : found) keep_better(best, std::move(one));
  if (best && is_large) best = climb_from(problem, best->parameters());
  if (best) return std::move(*best);
  if (!problem.form().fixed_shape() && !observations_of(sample.units()).intervals.empty()) {
    throw Error(
        "these data give two populations no best fit: there may be only one, or a part's failures may fall in too few "
        "intervals to show its shape",
        "give `shape`, which both parts then have; or leave `population` out", "population");
  }
  throw Error(
      "these data show no two populations: every search ended in one law, or in a part that rests on a failure or two",
      "leave `population` out; or, if only some of the units can fail, use `population = limited`", "population");
}

}  // namespace rel
