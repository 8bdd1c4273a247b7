#include "runtime/life/fits/life_fit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/line_search.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

std::string shape_advice(const LawFamily& family) {
  if (!family.has_shape()) return "use a law whose `shape` can be given, such as `law = weibull, shape = 3`";
  return "give `shape` from experience with similar equipment";
}

/// A law wide enough that no observation lies far in its tails.
Vector first_guess(const LifeTestProblem& problem, const Coordinates& coordinates, const Test& test) {
  // A sample of the rows gives the spread well enough.
  constexpr std::size_t most_rows = 4096;
  const auto distance = [&](double time) { return coordinates.distance(time / problem.reference()); };
  double count = 0;
  double squares = 0;
  const auto add = [&](double time, double weight) {
    if (!(time > 0 && weight > 0)) return;
    count += weight;
    squares += weight * square(distance(time));
  };
  const std::vector<Counted>& failures = problem.seen().failures;
  for (std::size_t row = 0; row < failures.size(); row += failures.size() / most_rows + 1)
    add(failures[row].time, failures[row].count);
  for (const auto& [from, to, found] : merged({.intervals = problem.seen().intervals}).intervals) {
    add(from, 1);
    add(to, found);
  }
  const double scatter = count > 0 ? std::sqrt(squares / count) : 0;
  const double latest = distance(std::max(test.last_failure, test.last_survivor));
  return coordinates.region().clamp(coordinates.start(std::max({scatter, latest / 3, 1e-12})));
}

/// The first guess looks only at the failures, and in a large fleet expects far too many of them. From there Newton's
/// method flattens the law to its limit before it lengthens the life, so the scale is put right first.
Vector starting_point(const LifeTestProblem& problem, const Coordinates& coordinates, const Test& test) {
  Vector guess = first_guess(problem, coordinates, test);
  if (test.survivors < 100 * test.failures) return guess;
  const Coordinates::Path path = coordinates.rescaled(guess);
  const auto along = [&](double place) { return problem.likelihood().at(path.point(place)); };
  const auto [a, b] = path.point(maximise_line({along, path.range, path.stride}, 0, along(0), resample_tolerance).at);
  return {a.value, b.value};
}

Error no_best_fit(const LawFamily& family, Coordinates::Failure failure) {
  const std::string advice = shape_advice(family) + ", or try another law";
  switch (failure) {
    case Coordinates::Failure::scale_overflows:
      return Error(fmt::format("the best {} law for these data has a scale too large for a number", family.name),
                   advice, "law");
    case Coordinates::Failure::scale_runs_away:
      return Error(
          fmt::format("these data give the {} law no best fit: the likelihood keeps rising as the scale grows, "
                      "as it often does when most units have not failed",
                      family.name_in_prose()),
          "give `shape` (`use catalog` has the standard's ranges), or try another law such as weibull or lognormal",
          "law");
    case Coordinates::Failure::shape_runs_away:
      break;
  }
  return Error(
      fmt::format("these data give the {} law no best fit: the likelihood keeps rising towards an extreme shape",
                  family.name),
      advice, "law");
}

Peak fit_scale_and_shape(const LifeTestProblem& problem, const LawFamily& family, const Test& test) {
  require_spread_failures(test, family.id);
  const Coordinates& coordinates = *family.fitting->coordinates;
  Peak peak = maximise(problem, starting_point(problem, coordinates, test), fit_tolerance);
  if (const auto failure = coordinates.judge(peak.at, peak.jet, peak.exists)) throw no_best_fit(family, *failure);
  return peak;
}

Peak fit_scale(const LifeTestProblem& problem, const LawFamily& family, const Test& test, double shape) {
  const auto& intervals = test.seen->intervals;
  const auto known_alive = [](const Inspected& row) { return row.count > 0 && row.from > 0; };
  if (test.has_times && test.seen->failures.empty() && test.last_survivor == 0 &&
      std::none_of(intervals.begin(), intervals.end(), known_alive)) {
    throw Error("every unit had failed by its first inspection, so the data cannot tell how short the life is",
                "the test needs a unit that was seen working", "from");
  }
  Peak peak = maximise(problem, {family.fitting->coordinates->central_log_scale(shape)}, fit_tolerance);
  if (!peak.exists || !peak.jet.is_concave() || problem.region().on_edge(peak.at)) {
    throw Error(fmt::format("no {} law of shape {:g} can have given these data", family.name, shape), "check `shape`",
                "shape");
  }
  return peak;
}

}  // namespace

void require_positive_lives(const Test& test) {
  double dead = 0;
  for (const auto& [time, count] : test.seen->failures) dead += time == 0 ? count : 0;
  if (dead == 0) return;
  throw Error(fmt::format("a law needs failure times above zero, but {:.0f} of the units failed at time 0", dead),
              "if they ran a little, give them as `intervals` from 0; if they never worked, leave them out, or use "
              "`method = kaplan_meier`, which counts them",
              "from");
}

void require_spread_failures(const Test& test, Family family) {
  if (has_spread_failures(*test.seen)) return;
  const char* cause = test.failures == 0              ? "there are no failures"
                      : !test.seen->intervals.empty() ? "all the failures may have come at one moment"
                      : test.failures == 1            ? "the only failure is also the longest time"
                                                      : "all the failures are at one time, and no unit ran longer";
  throw Error(fmt::format("{}, so the data cannot tell the shape of the {} law", cause, family_name(family)),
              shape_advice(family_of(family)), "from");
}

LifeFit::LifeFit(Family family, const Test& test, std::optional<double> known_shape)
    : fit_{std::make_shared<LifeTestProblem>(family_of(family), test, known_shape)} {
  fit_.peak = known_shape ? fit_scale(problem(), family_of(family), test, *known_shape)
                          : fit_scale_and_shape(problem(), family_of(family), test);
}

double akaike(double log_likelihood, Family family, bool has_known_shape) {
  const std::size_t fitted = family_of(family).parameters.size() - (has_known_shape ? 1 : 0);
  return 2 * static_cast<double>(fitted) - 2 * log_likelihood;
}

}  // namespace rel
