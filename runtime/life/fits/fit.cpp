#include "runtime/life/fits/fit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

std::string shape_advice(Family family) {
  if (family == Family::normal) return "use a law whose `shape` can be given, such as `law = weibull, shape = 3`";
  return "give `shape` from experience with similar equipment";
}

/// For the exponential law, a count and a total time say as much as the times themselves.
Observations observations_of_totals(const Test& test) {
  return {.failures = {{test.total_time / test.failures, test.failures}}};
}

Likelihood likelihood_of(Family family, const Test& test) {
  if (test.has_times) return {Coordinates::around(family, *test.seen), *test.seen};
  const Observations totals = observations_of_totals(test);
  return {Coordinates::around(family, totals), totals};
}

/// The first guess looks only at the failures, and in a large fleet expects far too many of them. From there Newton's
/// method flattens the law to its limit before it lengthens the life, so the scale is put right first.
Theta starting_point(const Likelihood& likelihood, const Test& test) {
  const Theta guess = likelihood.first_guess();
  if (test.survivors < 100 * test.failures) return guess;
  const Coordinates& coordinates = likelihood.coordinates();
  // A very flat gamma law could not spare so many units with any scale that a double holds.
  const double a = coordinates.family == Family::gamma ? std::max(guess.a, 0.25) : guess.a;
  const auto along_b = [&](double b) { return Coordinates::CurvePoint{{a, b}, {0, 1}, {}}; };
  const Path path =
      coordinates.is_diffusion() ? path_of_shape(coordinates, coordinates.form(guess).shape) : Path{along_b, -1e6, 1e6};
  return path.point(maximise_along(likelihood, path, 0, likelihood.at(path.point(0).at), resample_tolerance).at).at;
}

}  // namespace

bool has_spread_failures(const Observations& seen) {
  double alive_until = -infinity;
  double failed_by = infinity;
  const auto note = [&](double count, double alive, double failed) {
    if (count <= 0) return;
    alive_until = std::max(alive_until, alive);
    failed_by = std::min(failed_by, failed);
  };
  for (const Counted& row : seen.failures) note(row.count, row.time, row.time);
  for (const Inspected& row : seen.intervals) note(row.count, row.from, row.to);
  for (const Counted& row : seen.survivors) note(row.count, row.time, infinity);
  return alive_until > failed_by + 1e-12 * std::abs(failed_by);
}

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
              shape_advice(family), "from");
}

Fit::Fit(Family family, const Test& test) : likelihood(likelihood_of(family, test)) {
  require_spread_failures(test, family);
  const Theta start = starting_point(likelihood, test);
  peak = maximise(likelihood, start, likelihood.at(start), fit_tolerance);
  const bool is_in_logs = !coordinates().is_diffusion() && family != Family::normal;
  if (peak.exists && is_in_logs && std::abs(peak.at.b / peak.at.a) > 590) {
    throw Error(fmt::format("the best {} law for these data has a scale too large for a number", family_name(family)),
                shape_advice(family) + ", or try another law", "law");
  }
  // A peak that the edge all but equals is rounding, and its scale would be an enormous accident.
  if (peak.exists && (!coordinates().is_diffusion() || peak.at.a > 1e-5 * Frame(peak.jet).first.a)) return;
  if (coordinates().is_diffusion() && peak.at.a < peak.at.b) {
    throw Error(
        fmt::format("these data give the {} law no best fit: the likelihood keeps rising as the scale grows, "
                    "as it often does when most units have not failed",
                    family == Family::dm ? "DM" : "DN"),
        "give `shape` (`use catalog` has the standard's ranges), or try another law such as weibull or lognormal",
        "law");
  }
  throw Error(
      fmt::format("these data give the {} law no best fit: the likelihood keeps rising towards an extreme shape",
                  family_name(family)),
      shape_advice(family) + ", or try another law", "law");
}

ScaleFit::ScaleFit(Family family, double known_shape, const Test& test)
    : likelihood(likelihood_of(family, test)), path(path_of_shape(likelihood.coordinates(), known_shape)) {
  const auto& intervals = test.seen->intervals;
  const auto known_alive = [](const Inspected& row) { return row.count > 0 && row.from > 0; };
  if (test.has_times && test.seen->failures.empty() && test.last_survivor == 0 &&
      std::none_of(intervals.begin(), intervals.end(), known_alive)) {
    throw Error("every unit had failed by its first inspection, so the data cannot tell how short the life is",
                "the test needs a unit that was seen working", "from");
  }
  const double start = family == Family::gamma ? -std::log(known_shape) : 0;
  peak = maximise_along(likelihood, path, start, likelihood.at(path.point(start).at), fit_tolerance);
  if (!std::isfinite(peak.value) || !(peak.curvature < 0) || peak.at <= path.from || peak.at >= path.to) {
    throw Error(fmt::format("no {} law of shape {:g} can have given these data", family_name(family), known_shape),
                "check `shape`", "shape");
  }
}

double ScaleFit::at_root(double root) const {
  const double side = root < 0 ? -1 : 1;
  const auto excess = [&](double distance) {
    const double drop = peak.value - likelihood.at(path.point(peak.at + side * distance).at).value;
    return std::sqrt(2 * std::max(drop, 0.0)) - std::abs(root);
  };
  if (root == 0) return peak.at;
  const double guess = std::abs(root) / std::sqrt(-peak.curvature);
  const auto distance = find_rising_root([&](double x) { return x > 0 ? excess(x) : -std::abs(root); }, guess,
                                         guess / 8, 600, 1e-10 * guess);
  return peak.at + side * distance.value_or(infinity);
}

}  // namespace rel
