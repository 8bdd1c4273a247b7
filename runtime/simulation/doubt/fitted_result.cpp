#include "runtime/simulation/doubt/fitted_result.hpp"

namespace rel {

FittedResult::FittedResult(Sources sources, std::vector<SourceAxes> axes, const std::vector<Sample>& samples)
    : sources_(std::move(sources)), axes_(std::move(axes)) {
  if (samples.empty()) return;
  level_ = samples.front().score;
  unit_ = 1e-12;
  for (const SourceAxes& own : axes_) unit_ = std::max(unit_, own.effect());
  std::vector<Surface::Sample> placed;
  placed.reserve(samples.size());
  for (const auto& [scenario, score, error] : samples)
    placed.push_back({place_of(scenario), (score - level_) / unit_, error / unit_});
  surface_ = Surface(placed);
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
