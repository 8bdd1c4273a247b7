#include "runtime/inference/maximise.hpp"

#include "runtime/numerics/line_search.hpp"

namespace rel {
namespace {

/// A step that climbs, and runs along any edge that it would cross. Such a coordinate is held by taking it out of the
/// jet.
Vector step_within(const Region& region, const Vector& at, Jet jet) {
  for (;;) {
    // Only a jet that is not finite has no top even when mended.
    Vector step = jet.made_concave().step_to_top().value_or(jet.slope);
    const std::optional<std::size_t> held = region.edge_against(at, step);
    if (!held) return step;
    jet.slope[*held] = 0;
    for (std::size_t other = 0; other < jet.size(); ++other) jet.set_bend(*held, other, other == *held ? -1 : 0);
  }
}

/// How much of a step to try first, if `room` of it fits in the region. The edge is visited only from nearby: most
/// often it is a wall that the first steps overshoot towards.
double first_share(double room, int round) {
  constexpr double nearby = 0.3;
  constexpr double short_of_edge = 0.8;
  if (room >= 1) return 1;
  return room < nearby && round > 0 ? room : short_of_edge * room;
}

/// On a line the top can be bracketed, which copes with a likelihood that is far from concave.
Peak maximise_one(const LikelihoodProblem& problem, double start, const Jet& first, double tolerance) {
  const auto as_dual = [](const Jet& jet) { return Dual<1>{jet.value, {jet.slope[0]}, {jet.bend(0, 0)}}; };
  const LineSearch search{[&](double x) { return as_dual(problem.at({x})); },
                          {problem.region().least[0], problem.region().most[0]},
                          problem.stride()};
  const auto [at, value, curvature] = maximise_line(search, start, as_dual(first), tolerance);
  return {{at}, Jet(Dual<1>{value, {0}, {curvature}}), std::isfinite(value)};
}

}  // namespace

Peak maximise(const LikelihoodProblem& problem, const Vector& start, const Jet& first, double tolerance) {
  constexpr int most_steps = 300;
  constexpr int most_halvings = 40;
  // The relative rounding error of a sum of many terms.
  constexpr double rounding = 1e-13;
  // A gain of g leaves the peak sqrt(2g) standard errors away, which for both of these is about a thousandth or less.
  constexpr double tiny_gain = 1e-7;
  constexpr double harmless_gain = 1e-6;
  const Region& region = problem.region();
  if (start.size() == 1) return maximise_one(problem, start[0], first, tolerance);
  Peak peak{start, first};
  for (int round = 0; round < most_steps && std::isfinite(peak.jet.value); ++round) {
    std::optional<Vector> to_top = peak.jet.step_to_top();
    const bool is_concave = to_top.has_value();
    double room = is_concave ? region.room(peak.at, *to_top) : 0;
    if (room <= 0) {
      to_top = step_within(region, peak.at, peak.jet);
      room = region.room(peak.at, *to_top);
    }
    const Vector& step = *to_top;
    const double gain = dot(step, peak.jet.slope) / 2;
    const double noise = rounding * (1 + std::abs(peak.jet.value));
    if (gain < tolerance + noise) {
      peak.at = region.move(std::move(peak.at), step, 1);
      peak.jet.value += gain;
      peak.exists = is_concave && !region.on_edge(peak.at);
      return peak;
    }
    double share = first_share(room, round);
    for (int halving = 0;; ++halving, share /= 2) {
      Vector next = region.move(peak.at, step, share);
      Jet jet = problem.at(next);
      // Where a tiny expected gain does not come, the slope is all error, and shorter steps would only mark time.
      const bool is_stalled = gain < tiny_gain && halving >= 4;
      if (jet.value >= peak.jet.value - noise && !is_stalled) {
        peak.at = std::move(next);
        peak.jet = std::move(jet);
        break;
      }
      if (halving == most_halvings || is_stalled) {
        // Rounding hides any further gain.
        peak.exists = gain < harmless_gain && is_concave && !region.on_edge(peak.at);
        return peak;
      }
    }
  }
  return peak;
}

}  // namespace rel
