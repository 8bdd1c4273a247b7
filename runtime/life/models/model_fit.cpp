#include "runtime/life/models/model_fit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/life/fits/life_fit.hpp"

namespace rel {
namespace {

/// Sets the scale and the shape to those of a plain fit, with the rows carried to the centre by the other parameters.
Vector with_plain_fit(const ModelProblem& problem, Vector parameters) {
  // A sample of the rows shows where to start.
  constexpr std::size_t most_rows = 4000;
  const ModelForm& form = problem.form();
  const UnitRows& all = problem.units();
  const UnitRows rows = form.at_centre(count_failures(all) > most_rows ? thinned(all, most_rows) : all, parameters);
  const Test test = summarise(std::make_shared<Observations>(observations_of(rows)));
  LawForm found{form.family, problem.coordinates().reference(),
                family_of(form.family).has_shape() ? 1 : problem.coordinates().reference()};
  try {
    if (test.failures > 0 && std::isfinite(test.total_time))
      found = LifeFit(form.family, test, form.fixed_shape()).form();
  } catch (const Error&) {
    // The wider model may have a maximum where the plain one has none.
    found.scale = test.total_time / test.failures;
  }
  parameters[0] = std::log(found.scale);
  parameters[1] = std::log(found.shape);
  return parameters;
}

std::optional<ModelFit> search_one_law(const ModelProblem& problem) {
  const ModelForm& form = problem.form();
  Vector start = Vector::zeros(form.size());
  if (form.conditions->width > 0 && form.conditions->steps.empty() && !ScoreLikelihood::serves(form)) {
    // The Weibull law's concave likelihood finds the coefficients from anywhere.
    const std::optional<ModelFit> guide =
        search_one_law({{.conditions = form.conditions}, std::make_shared<const UnitRows>(problem.units())});
    if (guide) start = guide->parameters();
  }
  std::optional<ModelFit> best = climb_from(problem, with_plain_fit(problem, start));
  if (!form.conditions->steps.empty()) {
    // A rising stress and a rising failure rate look alike, so there may be several hills.
    for (const double coefficient : {0.7, -0.7, 1.5, -1.5, 3.0, -3.0}) {
      start[start.size() - 1] = coefficient;
      keep_better(best, climb_from(problem, with_plain_fit(problem, start)));
    }
  }
  if (best || !family_of(form.family).has_shape()) return best;
  start = with_plain_fit(problem, start);
  start[1] = 0;
  return climb_from(problem, start);
}

/// From two views: that the weak units have all failed, and that all units are weak.
std::optional<ModelFit> search_limited(const ModelProblem& problem) {
  ModelForm single = problem.form();
  single.population = Population::single;
  UnitRows failed = problem.units();
  double units = 0;
  for (const UnitRow& row : failed) units += row.count;
  std::erase_if(failed, [](const UnitRow& row) { return row.is_survivor(); });
  const double share_failed = count_failures(failed) / units;
  std::optional<ModelFit> best;
  const auto try_from = [&](const std::optional<ModelFit>& guide, double share) {
    if (!guide) return;
    Vector start = Vector::zeros(problem.form().size());
    std::ranges::copy(guide->parameters(), start.begin());
    start[start.size() - 1] = std::min(share, 0.99);
    keep_better(best, climb_from(problem, start));
  };
  const std::optional<ModelFit> of_all = fit_one_law(single, problem.units());
  try_from(of_all, 0.99);
  try_from(fit_one_law(single, failed), share_failed);
  if (!best) try_from(of_all, std::sqrt(share_failed));
  return best;
}

Error no_best_fit(const ModelProblem& problem) {
  const ModelForm& form = problem.form();
  const std::string opening =
      fmt::format("these data give this {} model no best fit", family_of(form.family).name_in_prose());
  const char* remedy = !form.fixed_shape() && family_of(form.family).has_shape()
                           ? "give `shape` from experience with similar equipment, or "
                           : "";
  if (!form.conditions->steps.empty()) {
    return Error(opening + ": they cannot tell the effect of the steps from that of age",
                 fmt::format("{}test longer, so that more steps have failures", remedy), "factors");
  }
  if (form.has_terms()) {
    return Error(opening +
                     ": the likelihood keeps rising towards an extreme shape or coefficient, as it does with too few "
                     "failures, or where all the units of a condition had failed by their first inspection",
                 fmt::format("{}use fewer factors", remedy), "factors");
  }
  if (form.population == Population::limited)
    return Error(opening + ": the failures are too few or too alike to show a law of the weak units",
                 fmt::format("{}leave `population` out", remedy), "population");
  return Error(
      opening + ": the likelihood keeps rising towards an extreme law, as it can when few units were watched from new",
      fmt::format("{}try another law", remedy), "law");
}

}  // namespace

Vector ModelFit::parameters_at(const Vector& point) const {
  Vector found = problem().coordinates().parameters(point);
  if (problem().form().population != Population::mixed || found[0] <= found[2]) return found;
  return {found[2], found[3], found[0], found[1], 1 - found[4]};
}

std::optional<ModelFit> climb_from(const ModelProblem& problem, const Vector& parameters) {
  const Vector start = problem.region().clamp(problem.coordinates().coordinates(parameters));
  if (!is_finite(start)) return std::nullopt;
  Peak peak = maximise(problem, start, fit_tolerance);
  if (!peak.exists || problem.region().on_edge(peak.at)) return std::nullopt;
  const std::size_t last = peak.at.size() - 1;
  const bool is_folded = problem.coordinates().is_folded();
  const bool is_on_edge = is_folded && std::abs(peak.at[last]) < 1e-4;
  if (is_folded) peak.at[last] = is_on_edge ? 0 : std::abs(peak.at[last]);
  if (is_folded) peak.jet = problem.at(peak.at);
  if (!problem.coordinates().is_sound(peak.at, peak.jet)) return std::nullopt;
  // The mirror image of a peak is of no use to the searches for bounds.
  const double least = is_folded && !is_on_edge ? 0 : problem.region().least[last];
  return ModelFit{
      {std::make_shared<ModelProblem>(problem.narrowed(least, problem.region().most[last])), std::move(peak)},
      is_on_edge};
}

std::optional<ModelFit> fit_one_law(const ModelForm& form, UnitRows rows) {
  if (count_failures(rows) == 0 || dependent_term(*form.conditions, rows, true)) return std::nullopt;
  return search_one_law({form, std::make_shared<const UnitRows>(std::move(rows))});
}

ModelFit fit_model(const ModelForm& form, const std::shared_ptr<const UnitRows>& rows) {
  if (count_failures(*rows) == 0 || dependent_term(*form.conditions, *rows, true))
    throw Error("these data have too few failures for this model", "", "from");
  const ModelProblem problem(form, rows);
  if (form.has_threshold) return fit_threshold(problem);
  if (form.population == Population::mixed) return fit_mixture(problem);
  std::optional<ModelFit> best = form.is_one_law() ? search_one_law(problem) : search_limited(problem);
  if (!best) throw no_best_fit(problem);
  return std::move(*best);
}

}  // namespace rel
