#include "runtime/inference/joint/joint_bounds.hpp"

#include "runtime/core/error.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/bounds/wald.hpp"
#include "runtime/inference/joint/modified_root.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

// The log-odds of a life far past its end grow like an exponential. The methods are the same on any scale, but searches
// and differences go better on one where the quantity is more nearly straight.
constexpr double straight_reach = 30;
double tamed(double score) { return straight_reach * std::asinh(score / straight_reach); }
double untamed(double value) { return straight_reach * std::sinh(value / straight_reach); }

double typical_size(const RootSpace& space, const Objective& objective) {
  const Vector even = unit(Vector(std::vector<double>(space.size(), 1)));
  const std::vector<double> values =
      objective.each(3, [&](std::size_t index) { return space.scenario_at((static_cast<double>(index) - 1) * even); });
  double size = infinity;
  for (const double value : values) {
    if (value != 0) size = std::min(size, std::abs(value));
  }
  return std::isfinite(size) ? size : 1;
}

/// A summit carried along its own slope to a radius close by.
Summit carried_to(const Summit& summit, double radius) {
  const double from = length(summit.at);
  return {(radius / from) * summit.at, summit.value + summit.rise * (radius - from), summit.rise};
}

/// Finds the radius at which r* is `z`, by the secant method. r* runs nearly parallel to r, so few rounds are needed.
/// It gives up on a hill that plainly cannot reach `to_beat`.
Summit summit_at_score(double z, Summit summit, const SphereSearch& search, const ModifiedRoot& modified,
                       const Objective& objective, const std::optional<Summit>& to_beat) {
  constexpr int most_rounds = 10;
  constexpr double close_enough = 0.03;
  constexpr double longest_step = 2.5;
  // r* is 0/0 at the peak, and is taken as straight from here to there.
  constexpr double least_radius = 0.1;
  Interval bracket{0, infinity};
  std::optional<Summit> outer;
  std::optional<Point> last;
  double radius = length(summit.at);
  for (int round = 1;; ++round) {
    // Where r* has no value, as past a pole, it keeps its last distance from r, or else that of the other hill. Without
    // either, it is put so low that the sphere holds all the parameters at once, with a chance of about Phi(z).
    const double first_shift =
        to_beat ? z - length(to_beat->at) : -std::sqrt(static_cast<double>(summit.at.size()) - 1);
    const double shift = last ? last->y - last->x : first_shift;
    if (summit.value == infinity && radius + shift <= z) return summit;
    const double reached = modified.at(summit, objective).value_or(radius + shift);
    const double slope = last ? std::clamp((reached - last->y) / (radius - last->x), 0.4, 2.5) : 1;
    double next = radius + std::clamp((z - reached) / slope, -longest_step, longest_step);
    if (std::abs(next - radius) < close_enough || (radius <= least_radius && next < radius))
      return carried_to(summit, std::max(next, 0.0));
    const double hope = summit.value + summit.rise * (next - radius + 0.5 * std::abs(next - radius) + 0.1);
    if (to_beat && summit.rise > 0 && std::abs(next - radius) < 1 && hope < to_beat->value)
      return carried_to(summit, std::max(next, 0.0));
    if (reached < z) {
      bracket.lower = radius;
    } else {
      bracket.upper = radius;
      outer = summit;
    }
    // r* jumps where another hill becomes the highest, and the bound is then on the far side of the jump.
    if (round == most_rounds || bracket.upper - bracket.lower < close_enough) return outer.value_or(summit);
    last = {radius, reached};
    next = std::max(next, least_radius);
    radius = next > bracket.lower && next < bracket.upper ? next : (bracket.lower + bracket.upper) / 2;
    summit = search.follow(summit, radius);
  }
}

// A lower hill may have the smaller r*, as when it moves two sources and the highest moves one. So each is followed to
// its own radius, and the widest bound is taken. Some hills only appear further out, or with one more source in play.
Summit widest_summit(double z, const SphereSearch& search, const ModifiedRoot& modified, const Objective& objective) {
  constexpr double further = 1.5;
  std::optional<Summit> widest;
  std::vector<Vector> followed;
  const auto follow_all = [&](double radius) {
    for (const Summit& start : search.survey(radius)) {
      const auto is_alike = [&](const Vector& way) { return dot(way, start.at) > 0.98 * radius; };
      if (std::any_of(followed.begin(), followed.end(), is_alike)) continue;
      const Summit end = summit_at_score(z, start, search, modified, objective, widest);
      followed.push_back(unit(start.at));
      if (!widest || end.value > widest->value) widest = end;
    }
  };
  follow_all(z);
  try {
    if (widest->value < infinity) follow_all(std::max(z, length(widest->at)) + further);
    for (bool has_gained = true; has_gained && widest->rise > 0 && std::isfinite(widest->value);) {
      has_gained = false;
      for (Vector& start : search.with_idle_sources(*widest)) {
        const Summit end = summit_at_score(z, search.climb(std::move(start)), search, modified, objective, widest);
        has_gained = end.value > widest->value + 0.02 * widest->rise;
        if (!has_gained) continue;
        widest = end;
        break;
      }
    }
  } catch (const Error&) {
    // These searches look beyond what the data allow, and the quantity need not have a value there.
    return *widest;
  }
  return *widest;
}

/// Whether a source has reached an edge that stands for a limit, and the quantity is still growing there.
bool has_no_limit(const RootSpace& space, const Objective& objective, const Vector& x) {
  const std::vector<SourceState> states = space.states_at(x);
  for (std::size_t index = 0; index < states.size(); ++index) {
    const RootSpace::Part& part = space.parts()[index];
    const Region& region = part.fit().problem->region();
    const Vector at = part.parameters_at(part.share_of(x));
    if (!region.on_edge(at) || !part.likelihood->has_open_edges) continue;
    const Quantity quantity{[&](const Vector& parameters) {
      return objective.at(space.scenario_with(states, index, part.likelihood->state_at(parameters)));
    }};
    if (runs_away(region, quantity, {at, quantity.at(at)})) return true;
  }
  return false;
}

}  // namespace

JointBounds::JointBounds(const Sources& sources, JointMethod method, double level)
    : space_(sources, level), z_(normal_quantile(level)) {
  if (method == JointMethod::corrected) modified_ = std::make_unique<const ModifiedRoot>(space_, level);
}

JointBounds::~JointBounds() = default;

// Sharing the radius with a source that has seen no events can take a little off the others' correction. Such a source
// must only ever widen a bound, so the bound without it is found too.
JointBound JointBounds::upper(const Objective& objective) const {
  JointBound found = search_upper(objective);
  std::vector<std::pair<const DataSource*, SourceState>> idle;
  bool has_any_moved = false;
  for (std::size_t index = 0; index < space_.parts().size(); ++index) {
    const RootSpace::Part& part = space_.parts()[index];
    if (!part.likelihood->has_no_events()) continue;
    idle.emplace_back(space_.sources()[index].get(), part.state_at({0}));
    has_any_moved = has_any_moved || found.at[part.offset] > 0.01;
  }
  if (!modified_ || !has_any_moved || idle.size() == space_.parts().size() || found.score == infinity) return found;
  const auto without = [&](Scenario scenario) {
    for (const auto& [source, state] : idle) scenario = scenario.with(*source, state);
    return objective.at(scenario);
  };
  if (!std::isfinite(without(space_.scenario_at(found.at)))) return found;
  JointBound other = search_upper({without, objective.cost});
  for (const RootSpace::Part& part : space_.parts()) {
    if (part.likelihood->has_no_events()) part.put({0}, other.at);
  }
  return other.score > found.score ? other : found;
}

JointBound JointBounds::search_upper(const Objective& objective) const {
  const Vector peak = Vector::zeros(space_.size());
  const double centre = objective.each(1, [&](std::size_t /*index*/) { return space_.scenario_at(peak); }).front();
  if (centre == infinity || z_ <= 0) return {centre, peak};
  const Objective tame{[&](const Scenario& scenario) { return tamed(objective.at(scenario)); }, objective.cost};
  const SphereSearch search(space_, tame);
  Summit summit = modified_ ? widest_summit(z_, search, *modified_, tame) : search.survey(z_).front();
  if (summit.rise < 0) summit = search.highest_inside(summit);
  const double score = untamed(summit.value);
  if (summit.rise > 0 && length(summit.at) == 0) return {centre, peak, true};
  if (score <= centre) return {centre, peak};
  return {has_no_limit(space_, objective, summit.at) ? infinity : score, summit.at};
}

JointMethod joint_method(const Sources& sources) {
  if (!sources.has_likelihood()) return JointMethod::draws;
  const JointMethod first = sources[0]->likelihood()->asks_for;
  const auto agrees = [&](const Sources::Pointer& source) { return source->likelihood()->asks_for == first; };
  return std::all_of(sources.begin(), sources.end(), agrees) ? first : JointMethod::corrected;
}

double open_score(double measured, Domain domain) {
  return domain == Domain::positive && !std::isnan(measured) ? std::log(std::max(measured, 0.0)) : measured;
}

JointRange joint_range(const Uncertain<double>& measure, Domain domain, double cost, JointMethod method) {
  const Sources& sources = measure.sources();
  const double level = sources.confidence().each_side();
  const auto score = [&](const Scenario& scenario) { return open_score(measure.under(scenario), domain); };
  const auto on_own_scale = [domain](double lower, double upper) {
    return Interval{Target{domain}.value_of_score(lower), Target{domain}.value_of_score(upper)};
  };
  if (method == JointMethod::wald) {
    const JointLikelihood joint = joint_likelihood(sources).value();
    const Quantity quantity{[&](const Vector& at) { return score(joint.scenario_at(at)); }};
    const double z = normal_quantile(level);
    return {on_own_scale(wald_bound(joint.fit, quantity, -z), wald_bound(joint.fit, quantity, z))};
  }
  const JointBounds bounds(sources, method, level);
  // A quantity with a sign has a unit, which is taken out, so that `tamed` does the same whatever the unit is.
  const double size = domain == Domain::real ? typical_size(bounds.space(), {score, cost}) : 1;
  bool is_held = false;
  const auto bound = [&](double sign) {
    const Objective objective{[&](const Scenario& scenario) { return sign * score(scenario) / size; }, cost};
    const JointBound found = bounds.upper(objective);
    is_held = is_held || found.is_held;
    return sign * size * found.score;
  };
  const Interval range = on_own_scale(bound(-1), bound(1));
  return {range, is_held};
}

}  // namespace rel
