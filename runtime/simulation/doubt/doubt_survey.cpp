#include "runtime/simulation/doubt/doubt_survey.hpp"

#include <fmt/core.h>

#include <array>

#include "runtime/core/error.hpp"
#include "runtime/inference/joint/doubt_shares.hpp"
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/joint/joint_draws.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"
#include "runtime/simulation/doubt/probe_log.hpp"

namespace rel {
namespace {

constexpr std::array<double, 2> signs = {-1, 1};

/// How far the doubt in the data takes the result, one way.
struct Side {
  /// The result there. Absent if the model has none.
  std::optional<SampledValue> found;
  bool is_held = false;
  std::string note;
};

struct Reach {
  /// The lower and the upper.
  std::array<Side, 2> sides;
  std::shared_ptr<const FittedResult> fitted;
};

std::string_view name_of(double sign) { return sign < 0 ? "lower" : "upper"; }

SampledValue exactly(double value) { return {value, {value, value}}; }

/// A simulation gives a result that cannot vary, such as a loss where nothing can be lost, bounds of no width.
bool is_certain(const SampledQuantity& quantity, const ProbeLog& log) {
  return log.samples().empty() && quantity.point.bounds.lower == quantity.point.bounds.upper;
}

class LikelihoodSurvey {
public:
  LikelihoodSurvey(const SampledQuantity& quantity, JointMethod method)
      : quantity_(quantity),
        method_(method),
        joint_(quantity.sources, method, quantity.confidence.each_side()),
        log_(quantity, budget, 2 * neighbour_count() + scattered_count()) {}

  Reach run() {
    if (is_certain(quantity_, log_)) return {{Side{quantity_.point}, Side{quantity_.point}}, log_.fitted()};
    // Some ways to fail need two sources to move at once.
    for (std::size_t index = 0; index < scattered_count(); ++index) probe_at((z() + 0.5) * random_direction());
    log_.refit();
    for (const double sign : signs) {
      const Vector middle = locate(sign).at;
      probe_at(middle);
      for (std::size_t pair = 0; pair < neighbour_count() / 2; ++pair) {
        // A standard error is far enough for the curvature to show through the sampling error.
        const Vector step = random_direction();
        probe_at(middle + step);
        probe_at(middle - step);
      }
    }
    log_.refit();
    Side lower = side(-1);
    Side upper = side(1);
    return {{std::move(lower), std::move(upper)}, log_.fitted()};
  }

private:
  /// The work of all the short simulations, as a multiple of the result's own.
  static constexpr double budget = 4;

  double z() const { return normal_quantile(quantity_.confidence.each_side()); }
  std::size_t size() const { return joint_.space().size(); }
  std::size_t neighbour_count() const { return size() == 1 ? 1 : std::min<std::size_t>(2 * size() + 3, 41); }
  std::size_t scattered_count() const {
    return quantity_.sources.size() == 1 ? 0 : std::min<std::size_t>(2 * size(), 24);
  }

  Vector random_direction() {
    Vector direction = Vector::zeros(size());
    for (double& part : direction) part = stream_.normal();
    return unit(direction);
  }

  void probe_at(const Vector& x) {
    if (const auto found = log_.probe(joint_.space().scenario_at(x))) tried_.emplace_back(x, *found);
  }

  JointBound locate(double sign) const {
    const auto score = [&](const Scenario& scenario) { return sign * log_.fitted()->score(scenario); };
    JointBound found = joint_.upper({score});
    // The surface levels off before a source without events reaches zero, where the result itself may go on.
    for (const RootSpace::Part& part : joint_.space().parts()) {
      if (!part.likelihood->has_no_events()) continue;
      const auto score_at = [&](double own) {
        Vector x = found.at;
        x[part.offset] = own;
        return score(joint_.space().scenario_at(x));
      };
      if (found.at[part.offset] < 0.7 && score_at(0.3) > score_at(z())) found.at[part.offset] = 0;
    }
    return found;
  }

  Side side(double sign) {
    try {
      if (log_.samples().empty()) throw Error("the runs say nothing of the result");
      Side found = method_ == JointMethod::wald ? by_wald(sign) : checked(sign);
      if (!std::isfinite(quantity_.scale.score(quantity_.point.value))) take_in_first_samples(sign, found);
      return found;
    } catch (const Error& error) {
      return {.note = fmt::format("The {} bound is left open, since with the laws that the data allow there, {}.{}",
                                  name_of(sign), error.what(),
                                  error.help().empty() ? "" : " To close it, " + error.help() + ".")};
    }
  }

  /// The result in full at a bound. If it is far from the surface, that is mended and the bound placed again.
  Side checked(double sign) {
    const OpenScale& scale = quantity_.scale;
    Side widest;
    double radius = 0;
    const auto check = [&](const Vector& x, double share, bool is_held) {
      const Scenario scenario = joint_.space().scenario_at(x);
      const SampledValue found = quantity_.probe(scenario, share);
      if (!widest.found || sign * found.value > sign * widest.found->value) widest = {found, is_held};
      const double expected = log_.fitted()->score(scenario);
      const auto there = log_.add(scenario, found);
      log_.refit();
      return !there || !std::isfinite(scale.score(found.value)) || !log_.fitted()->follows(scenario) ||
             std::abs(there->score - expected) <
                 3 * there->error + 0.1 * std::abs(there->score - log_.samples().front().score);
    };
    bool agrees = false;
    for (const double share : {1.0, 0.5, 0.5}) {
      const JointBound site = locate(sign);
      radius = std::max(radius, length(site.at));
      agrees = check(site.at, share, site.is_held);
      if (agrees) break;
    }
    // A short simulation within the same sphere may have found more than the surface shows.
    const std::pair<Vector, FittedResult::Sample>* better = nullptr;
    double to_beat = sign * scale.score(widest.found->value);
    for (const auto& probe : tried_) {
      const double at_least = sign * probe.second.score - 3 * probe.second.error;
      if (length(probe.first) > radius || at_least <= to_beat) continue;
      better = &probe;
      to_beat = at_least;
    }
    if (better) check(better->first, 0.5, false);
    if (!agrees || better) {
      widest.note = fmt::format(
          "The {} bound is only approximate, and may be too narrow: the result changes too unevenly there to be "
          "followed.",
          name_of(sign));
    }
    return widest;
  }

  // When every run agrees there is no slope to follow, and a cliff may lie close by.
  void take_in_first_samples(double sign, Side& side) const {
    for (const FittedResult::Sample& sample : log_.first_samples()) {
      const double value = quantity_.scale.value(sample.score);
      const double so_far = sign < 0 ? side.found->bounds.lower : side.found->bounds.upper;
      if (sign * quantity_.scale.value(sample.score - 2 * sign * sample.error) > sign * so_far)
        side.found = exactly(value);
    }
  }

  Side by_wald(double sign) const {
    double variance = 0;
    for (const double error :
         errors_by_source({quantity_.sources, [&](const Scenario& at) { return log_.fitted()->score(at); }}))
      variance += square(error);
    const OpenScale& scale = quantity_.scale;
    return {exactly(scale.value(scale.score(quantity_.point.value) + sign * z() * std::sqrt(variance)))};
  }

  const SampledQuantity& quantity_;
  JointMethod method_;
  JointBounds joint_;
  ProbeLog log_;
  Stream stream_{1, 0};
  std::vector<std::pair<Vector, FittedResult::Sample>> tried_;
};

// A curve has more ways to vary than a surface can follow, so the percentiles are those of the simulations themselves.
// Their own errors can only widen them.
Reach reach_by_draws(const SampledQuantity& quantity) {
  constexpr double budget = 7;
  constexpr std::size_t fitted_draws = 60;
  const double level = quantity.confidence.each_side();
  const auto count = static_cast<std::size_t>(std::clamp(10 / (1 - level), 200.0, 2000.0));
  JointDraws draws(quantity.sources, count, quantity.purpose);
  ProbeLog log(quantity, budget, count * draws.sets());
  if (is_certain(quantity, log)) return {{Side{quantity.point}, Side{quantity.point}}, log.fitted()};
  draws.align_sets([&](const Scenario& scenario) { return log.fitted()->score(scenario); });
  const std::size_t before = log.samples().size();
  // A draw without a result could have any.
  std::vector<std::array<std::vector<double>, 2>> scores(draws.sets());
  for (std::size_t index = 0; index < count; ++index) {
    for (std::size_t set = 0; set < draws.sets(); ++set) {
      const auto found = log.probe(draws.scenario(index, set));
      for (std::size_t side = 0; side < 2; ++side)
        scores[set][side].push_back(found ? found->score : signs[side] * infinity);
    }
  }
  log.refit(before + fitted_draws);
  // So few draws place a percentile only roughly, so it is taken a standard error further out.
  const double miss = 1 - level - std::sqrt(level * (1 - level) / static_cast<double>(count));
  Reach reach{.fitted = log.fitted()};
  for (std::size_t side = 0; side < 2; ++side) {
    double farthest = -infinity;
    for (auto& of_set : scores)
      farthest = std::max(farthest, signs[side] * sample_quantile(of_set[side], side == 0 ? miss : 1 - miss));
    if (farthest < infinity && static_cast<double>(count) * miss >= 1) {
      reach.sides[side].found = exactly(quantity.scale.value(signs[side] * farthest));
    } else {
      reach.sides[side].note = fmt::format(
          "The {} bound is left open, since too few of the draws that can be afforded give the model a result.",
          name_of(signs[side]));
    }
  }
  return reach;
}

double bound_of(const SampledQuantity& quantity, double sign, const Side& side) {
  const OpenScale& scale = quantity.scale;
  if (!side.found) return scale.value(sign * infinity);
  const auto end_of = [&](const SampledValue& found) { return sign < 0 ? found.bounds.lower : found.bounds.upper; };
  const auto reach_of = [&](const SampledValue& found) {
    return sign * (scale.score(end_of(found)) - scale.score(found.value));
  };
  const double centre = scale.score(quantity.point.value);
  const double doubt = sign * (scale.score(side.found->value) - centre);
  if (!std::isfinite(doubt) || !quantity.sources.has_point()) {
    // With no value to count from, the errors cannot be added in squares.
    const double end = sign * std::max(sign * end_of(*side.found), sign * end_of(quantity.point));
    const Interval restored = with_limits_restored({end, end}, scale.domain);
    return sign < 0 ? restored.lower : restored.upper;
  }
  const double sampling = quantity.pairing * std::max(reach_of(*side.found), reach_of(quantity.point));
  return scale.value(centre + sign * std::hypot(std::max(doubt, 0.0), sampling));
}

// The surface is stretched on each side of the value, so that its own bounds are those that were checked.
Uncertain<double> stand_in(const SampledQuantity& quantity, const Reach& reach, JointMethod method) {
  const OpenScale scale = quantity.scale;
  const std::shared_ptr<const FittedResult> fitted = reach.fitted;
  const double own_centre = fitted->score(reference_scenario(quantity.sources));
  const double sampled = scale.score(quantity.point.value);
  const double centre = std::isfinite(sampled) ? sampled : own_centre;
  const Uncertain<double> change(quantity.sources,
                                 [fitted, own_centre](const Scenario& at) { return fitted->score(at) - own_centre; });
  std::array<double, 2> stretches = {1, 1};
  std::optional<Bounds> drawn;
  for (std::size_t side = 0; side < 2; ++side) {
    if (!reach.sides[side].found) continue;
    const double sign = signs[side];
    double own = 0;
    if (method == JointMethod::draws) {
      if (!drawn) drawn = bounds_by_draws(change, Domain::real, 1e6, quantity.purpose);
      own = side == 0 ? drawn->lower : drawn->upper;
    } else {
      const JointBounds joint(quantity.sources, method, quantity.confidence.each_side());
      own = sign * joint.upper({[&](const Scenario& at) { return sign * change.under(at); }}).score;
    }
    const double stretch = (scale.score(reach.sides[side].found->value) - centre) / own;
    if (stretch > 0.1 && stretch < 10) stretches[side] = stretch;
  }
  return {quantity.sources, [change, scale, centre, stretches, point = quantity.point.value](const Scenario& scenario) {
            if (scenario.is_point()) return point;
            const double moved = change.under(scenario);
            return scale.value(centre + moved * stretches[moved < 0 ? 0 : 1]);
          }};
}

}  // namespace

DoubtSurvey survey_doubt(const SampledQuantity& quantity) {
  const JointMethod method = joint_method(quantity.sources);
  const Reach reach =
      method == JointMethod::draws ? reach_by_draws(quantity) : LikelihoodSurvey(quantity, method).run();
  Bounds bounds = labelled_joint({}, quantity.sources, method, reach.sides[0].is_held || reach.sides[1].is_held);
  bounds.confidence = quantity.confidence;
  bounds.lower = bound_of(quantity, -1, reach.sides[0]);
  bounds.upper = bound_of(quantity, 1, reach.sides[1]);
  for (const Side& side : reach.sides) {
    if (!side.note.empty()) bounds.notes.push_back(side.note);
  }
  // The probe is left out of the copy, since it may not outlive this call.
  const SampledQuantity kept{quantity.sources, quantity.scale, quantity.confidence, quantity.point, {}, 1,
                             quantity.purpose};
  return {std::move(bounds), [kept, reach, method] { return stand_in(kept, reach, method); }};
}

}  // namespace rel
