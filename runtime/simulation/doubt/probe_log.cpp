#include "runtime/simulation/doubt/probe_log.hpp"

#include <array>
#include <numbers>

#include "runtime/core/error.hpp"
#include "runtime/inference/joint/root_space.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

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
      ring.push_back(part.state_at((axis % 2 == 0 ? radius : -radius) * Vector::axis(part.size(), axis / 2)));
  }
  return ring;
}

}  // namespace

ProbeLog::ProbeLog(const SampledQuantity& quantity, double budget, std::size_t planned) : quantity_(quantity) {
  const Sources& sources = quantity.sources;
  std::vector<SourceState> centre;
  std::vector<std::vector<SourceState>> rings;
  std::size_t count = planned + 1;
  for (const auto& source : sources) {
    centre.push_back(source->central_state());
    count += rings.emplace_back(ring_of(source, quantity.confidence.each_side(), quantity.purpose)).size();
  }
  share_ = std::min(budget / static_cast<double>(count), 0.4);
  // The short simulations share their first runs, and with them much of their error. So the centre is one of them.
  probe(Scenario(sources, centre));
  for (std::size_t index = 0; index < rings.size(); ++index) {
    std::vector<SourceAxes::Trial> trials;
    for (const SourceState& state : rings[index]) {
      std::vector<SourceState> states = centre;
      states[index] = state;
      const auto found = probe(Scenario(sources, std::move(states)));
      if (found) trials.push_back({state, found->score - samples_.front().score, found->error});
    }
    axes_.emplace_back(centre[index], rings[index], trials);
  }
  first_count_ = samples_.size();
  refit();
}

std::optional<FittedResult::Sample> ProbeLog::probe(const Scenario& scenario) {
  try {
    return add(scenario, quantity_.probe(scenario, share_));
  } catch (const Error&) {
    return std::nullopt;
  }
}

// A result of 0 or 1 has no score, and is put somewhat past the bound that it has.
std::optional<FittedResult::Sample> ProbeLog::add(const Scenario& scenario, const SampledValue& found) {
  constexpr double unknown = 1.5;
  const double score = quantity_.scale.score(found.value);
  const double below = quantity_.scale.score(found.bounds.lower);
  const double above = quantity_.scale.score(found.bounds.upper);
  FittedResult::Sample sample{scenario, score, unknown};
  if (std::isfinite(score)) {
    const double reach = std::isfinite(above - below) ? (above - below) / 2 : std::min(above - score, score - below);
    if (std::isfinite(reach))
      sample.error = quantity_.pairing * reach / normal_quantile(quantity_.confidence.each_side());
  } else {
    sample.score = score < 0 ? above - unknown : below + unknown;
  }
  if (!std::isfinite(sample.score)) return std::nullopt;
  return samples_.emplace_back(std::move(sample));
}

void ProbeLog::refit(std::size_t most) {
  fitted_ = std::make_shared<const FittedResult>(quantity_.sources, axes_,
                                                 std::span(samples_).first(std::min(most, samples_.size())));
}

}  // namespace rel
