#include "runtime/simulation/doubt/doubt_survey.hpp"

#include <fmt/core.h>

#include <array>
#include <numbers>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/inference/joint/doubt_shares.hpp"
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/joint/joint_draws.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/simulation/doubt/fitted_result.hpp"

namespace rel {
namespace {

constexpr std::array<double, 2> signs = {-1, 1};

/// Where a bound lies on the surface, and scenarios around there.
struct Site {
  double score = 0;
  Scenario scenario;
  bool is_held = false;
  std::vector<Scenario> neighbours;
};

/// The states of one source that are tried with the others at their centres. They lie a little beyond its own bounds.
std::vector<SourceState> ring_of(const Sources::Pointer& source, double level, const DrawPurpose& purpose) {
  constexpr std::size_t drawn = 6;
  constexpr int around = 8;
  std::vector<SourceState> ring;
  if (!source->likelihood()) {
    const StateDraws draws = source->draws(drawn, purpose);
    for (std::size_t index = 0; index < drawn * draws.sets; ++index)
      ring.push_back(draws.state(index % drawn, index / drawn));
    return ring;
  }
  const RootSpace space(Sources(source), level);
  const RootSpace::Part& part = space.parts().front();
  const double radius = 1.3 * std::max(normal_quantile(level), 1.0);
  if (part.size() == 1) {
    const bool is_one_sided = part.likelihood->has_no_events();
    for (const double share : is_one_sided ? std::array{0.06, 0.2, 0.65, 1.0} : std::array{-1.0, -0.5, 0.5, 1.0})
      ring.push_back(part.state_at({share * radius}));
  } else if (part.size() == 2) {
    for (int turn = 0; turn < around; ++turn) {
      const double angle = 2 * std::numbers::pi * turn / around;
      ring.push_back(part.state_at({radius * std::cos(angle), radius * std::sin(angle)}));
    }
  } else {
    for (std::size_t axis = 0; axis < 2 * part.size(); ++axis)
      ring.push_back(part.state_at(signs[axis % 2] * radius * Vector::axis(part.size(), axis / 2)));
  }
  return ring;
}

class Surveyor {
public:
  explicit Surveyor(const SampledQuantity& quantity)
      : quantity_(quantity),
        sources_(quantity.sources),
        level_(quantity.confidence.each_side()),
        method_(joint_method(sources_)) {
    if (method_ == JointMethod::draws) {
      draws_.emplace(sources_, draw_count, quantity.purpose);
    } else {
      joint_.emplace(sources_, method_, level_);
    }
  }

  DoubtSurvey run() {
    try_each_source();
    for (const double sign : signs) {
      const Site site = locate(sign);
      for (const Scenario& scenario : site.neighbours) sample(scenario, share_);
    }
    refit();
    std::vector<std::string> notes;
    const Interval range{bound(-1, notes), bound(1, notes)};
    Bounds bounds = labelled_joint(range, sources_, method_, is_held_);
    bounds.confidence = quantity_.confidence;
    bounds.notes.insert(bounds.notes.end(), notes.begin(), notes.end());
    return {std::move(bounds), stand_in()};
  }

private:
  /// The work of all the short simulations, as a multiple of the result's own.
  static constexpr double budget = 4;
  static constexpr std::size_t draw_count = 2000;

  /// A result of 0 or 1 has no score, and is put somewhat past the bound that it has.
  std::optional<FittedResult::Sample> scored(const Scenario& scenario, const SampledValue& found) const {
    constexpr double unknown = 1.5;
    const double score = quantity_.scale.score(found.value);
    const double below = quantity_.scale.score(found.bounds.lower);
    const double above = quantity_.scale.score(found.bounds.upper);
    if (std::isfinite(score)) {
      const double reach = std::isfinite(above - below) ? (above - below) / 2 : std::min(above - score, score - below);
      return {{scenario, score, std::isfinite(reach) ? quantity_.pairing * reach / normal_quantile(level_) : unknown}};
    }
    const double past = score < 0 ? above - unknown : below + unknown;
    return std::isfinite(past) ? std::optional(FittedResult::Sample{scenario, past, unknown}) : std::nullopt;
  }

  /// Some laws that the data allow may give no result, as when a queue is overloaded. That matters only at a bound.
  std::optional<FittedResult::Sample> sample(const Scenario& scenario, double share) {
    try {
      const auto found = scored(scenario, quantity_.probe(scenario, share));
      if (found) samples_.push_back(*found);
      return found;
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  void try_each_source() {
    std::vector<SourceState> centre;
    std::vector<std::vector<SourceState>> rings;
    std::size_t count = 2 * neighbour_count() + 1;
    for (const auto& source : sources_) {
      centre.push_back(source->central_state());
      count += rings.emplace_back(ring_of(source, level_, quantity_.purpose)).size();
    }
    share_ = std::min(budget / static_cast<double>(count), 0.4);
    // The short simulations share their first runs, and with them much of their error. So the centre is one of them.
    const auto middle = sample(Scenario(sources_, centre), share_);
    for (std::size_t index = 0; index < rings.size(); ++index) {
      std::vector<SourceAxes::Trial> trials;
      for (const SourceState& state : rings[index]) {
        std::vector<SourceState> states = centre;
        states[index] = state;
        const auto found = sample(Scenario(sources_, std::move(states)), share_);
        if (found) trials.push_back({state, found->score - middle.value_or(samples_.front()).score, found->error});
      }
      axes_.emplace_back(centre[index], rings[index], trials);
    }
    refit();
  }

  void refit() { fitted_ = std::make_shared<const FittedResult>(sources_, axes_, samples_); }

  std::size_t neighbour_count() const {
    constexpr std::size_t most = 40;
    return joint_ ? std::min(2 * joint_->space().size() + (joint_->space().size() > 1 ? 3 : 0), most) : 6;
  }

  Site locate(double sign) { return joint_ ? locate_by_likelihood(sign) : locate_by_draws(sign); }

  Site locate_by_likelihood(double sign) const {
    // In standard errors: far enough for the curvature to show through the sampling error.
    constexpr double spread = 1;
    const RootSpace& space = joint_->space();
    const JointBound found = joint_->upper({[&](const Scenario& scenario) { return sign * fitted_->score(scenario); }});
    Site site{sign * found.score, space.scenario_at(found.at), found.is_held};
    Stream stream(1, sign < 0 ? 0 : 1);
    Vector step = Vector::zeros(space.size());
    for (std::size_t index = 0; index < neighbour_count(); ++index) {
      if (index % 2 == 1) {
        for (double& part : step) part = stream.normal();
        step = spread * unit(step);
      }
      site.neighbours.push_back(space.scenario_at(found.at + signs[index % 2] * step));
    }
    return site;
  }

  Site locate_by_draws(double sign) {
    const auto score = [&](const Scenario& scenario) { return fitted_->score(scenario); };
    if (!std::exchange(are_sets_aligned_, true)) draws_->align_sets(score);
    std::vector<double> scores(draws_->sets() * draw_count);
    draws_->visit_all([&](const Scenario& scenario, std::size_t index, std::size_t set) {
      scores[set * draw_count + index] = score(scenario);
    });
    const Interval range =
        percentiles_of_draws(draw_count, draws_->sets(), level_,
                             [&](std::size_t index, std::size_t set) { return scores[set * draw_count + index]; });
    Site site{sign < 0 ? range.lower : range.upper};
    for (std::size_t count = 0; count < neighbour_count(); ++count) {
      const auto nearest = std::min_element(scores.begin(), scores.end(), [&](double a, double b) {
        return std::abs(a - site.score) < std::abs(b - site.score);
      });
      const auto place = static_cast<std::size_t>(nearest - scores.begin());
      site.neighbours.push_back(draws_->scenario(place % draw_count, place / draw_count));
      *nearest = infinity;
    }
    site.scenario = site.neighbours.front();
    return site;
  }

  /// The result in full at a bound. If it is far from the surface, that is mended and the bound placed again.
  SampledValue checked(double sign) {
    const double centre = samples_.front().score;
    std::optional<SampledValue> widest;
    bool is_held = false;
    for (const double share : {1.0, 0.5}) {
      const Site site = locate(sign);
      const SampledValue found = quantity_.probe(site.scenario, share);
      if (!widest || sign * found.value > sign * widest->value) {
        widest = found;
        is_held = site.is_held;
      }
      const auto there = scored(site.scenario, found);
      if (!there) break;
      const double miss = std::abs(there->score - fitted_->score(site.scenario));
      samples_.push_back(*there);
      refit();
      if (miss < 3 * there->error + 0.1 * std::abs(there->score - centre)) break;
    }
    is_held_ = is_held_ || is_held;
    return *widest;
  }

  double bound(double sign, std::vector<std::string>& notes) {
    const OpenScale& scale = quantity_.scale;
    const auto reach_of = [&](const SampledValue& found) {
      return sign * (scale.score(sign < 0 ? found.bounds.lower : found.bounds.upper) - scale.score(found.value));
    };
    const SampledValue& point = quantity_.point;
    const double centre = scale.score(point.value);
    // What cannot happen does not happen under other laws either.
    if (samples_.empty() && point.bounds.lower == point.bounds.upper) return point.value;
    SampledValue there;
    try {
      if (samples_.empty()) throw Error("the runs say nothing of the result");
      there = method_ == JointMethod::wald ? by_wald(sign) : checked(sign);
    } catch (const Error& error) {
      notes.push_back(fmt::format("The {} bound is left open, since with the laws that the data allow there, {}.{}",
                                  sign < 0 ? "lower" : "upper", error.what(),
                                  error.help().empty() ? "" : " To close it, " + error.help() + "."));
      return scale.value(sign * infinity);
    }
    const double doubt = sign * (scale.score(there.value) - centre);
    if (!std::isfinite(doubt) || !sources_.has_point()) {
      // With no value to count from, the errors cannot be added in squares.
      return sign < 0 ? std::min(there.bounds.lower, point.bounds.lower)
                      : std::max(there.bounds.upper, point.bounds.upper);
    }
    const double sampling = quantity_.pairing * std::max(reach_of(there), reach_of(point));
    return scale.value(centre + sign * std::hypot(std::max(doubt, 0.0), sampling));
  }

  SampledValue by_wald(double sign) const {
    double variance = 0;
    for (const double part : errors_by_source({sources_, [&](const Scenario& at) { return fitted_->score(at); }}))
      variance += square(part);
    const OpenScale& scale = quantity_.scale;
    const double value =
        scale.value(scale.score(quantity_.point.value) + sign * normal_quantile(level_) * std::sqrt(variance));
    return {value, {value, value}};
  }

  Uncertain<double> stand_in() const {
    const OpenScale scale = quantity_.scale;
    const double miss = scale.score(quantity_.point.value) - fitted_->score(reference_scenario(sources_));
    const auto value = [fitted = fitted_, scale, shift = std::isfinite(miss) ? miss : 0,
                        point = quantity_.point.value](const Scenario& scenario) {
      return scenario.is_point() ? point : scale.value(fitted->score(scenario) + shift);
    };
    return {sources_, value};
  }

  const SampledQuantity& quantity_;
  const Sources& sources_;
  double level_;
  JointMethod method_;
  std::optional<JointBounds> joint_;
  std::optional<JointDraws> draws_;
  bool are_sets_aligned_ = false;
  bool is_held_ = false;
  double share_ = 0;
  std::vector<SourceAxes> axes_;
  std::vector<FittedResult::Sample> samples_;
  std::shared_ptr<const FittedResult> fitted_;
};

}  // namespace

DoubtSurvey survey_doubt(const SampledQuantity& quantity) { return Surveyor(quantity).run(); }

}  // namespace rel
