#include "runtime/simulation/doubt/fitted_result.hpp"

namespace rel {

FittedResult::FittedResult(Sources sources, std::vector<SourceAxes> axes, std::span<const Sample> samples)
    : sources_(std::move(sources)), axes_(std::move(axes)) {
  if (samples.empty()) return;
  level_ = samples.front().score;
  unit_ = 1e-12;
  for (const SourceAxes& own : axes_) unit_ = std::max(unit_, own.effect());
  // Sources that do nothing alone may yet do something together.
  for (const Sample& sample : samples) unit_ = std::max(unit_, std::min(std::abs(sample.score - level_), 1.0) / 4);
  std::vector<Surface::Sample> placed;
  placed.reserve(samples.size());
  for (const auto& [scenario, score, error] : samples) {
    // A part that never fails can put a result hundreds of units out. That tells the way, and must not bend all the
    // rest.
    constexpr double farthest = 6;
    constexpr double misfit = 0.02;
    const double change = (score - level_) / unit_;
    const double held = std::clamp(change, -farthest, farthest);
    const bool is_beyond = held != change || !follows(scenario);
    placed.push_back(
        {place_of(scenario), held, std::hypot(error / unit_, is_beyond ? 1 + std::abs(held) / 2 : misfit * change)});
  }
  surface_ = Surface(placed);
}

bool FittedResult::follows(const Scenario& scenario) const {
  for (std::size_t index = 0; index < axes_.size(); ++index) {
    if (!axes_[index].follows(scenario.state_of(*sources_[index]))) return false;
  }
  return true;
}

// A source that does little alone may do more with others, so each keeps some breadth.
Vector FittedResult::place_of(const Scenario& scenario) const {
  std::vector<double> coordinates;
  for (std::size_t index = 0; index < axes_.size(); ++index) {
    const double breadth = 0.3 * axes_[index].effect() + 0.1 * unit_;
    axes_[index].add_coordinates(scenario.state_of(*sources_[index]), breadth, coordinates);
  }
  return (1 / unit_) * Vector(coordinates);
}

}  // namespace rel
