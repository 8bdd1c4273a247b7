#include "runtime/inference/joint/root_space.hpp"

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/inference/bounds/contour.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

std::vector<double> Objective::each(std::size_t count, const std::function<Scenario(std::size_t)>& scenario) const {
  // Waking another thread costs about as much as this many operations.
  constexpr double worth_a_thread = 2e4;
  check_interrupt();
  std::vector<double> values(count);
  const auto work = [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) {
      values[index] = at(scenario(index));
      if (std::isnan(values[index])) throw Error("this quantity has no value for some of the laws that the data allow");
    }
  };
  if (count > 1 && cost > worth_a_thread) {
    for_each_piece(count, 1, work);
  } else {
    work(0, count);
  }
  return values;
}

Vector RootSpace::Part::parameters_at(const Vector& own) const {
  // Closer to the peak, the fall of the likelihood is lost in rounding.
  constexpr double least_root = 1e-3;
  const double root = stretch * length(own);
  if (root < least_root) return fit().problem->region().move(fit().peak.at, frame.step(own), stretch);
  return on_contour(fit(), frame.step(unit(own)), root, AtEdge::slides);
}

RootSpace::RootSpace(Sources sources, double level) : sources_(std::move(sources)) {
  const double z = normal_quantile(level);
  for (const auto& source : sources_) {
    const SourceLikelihood* own = source->likelihood();
    const double stretch = own->critical_root && z > 0 ? own->critical_root(level) / z : 1;
    parts_.push_back({own, Frame(own->fit.peak.jet.made_concave()), owners_.size(), stretch});
    owners_.insert(owners_.end(), parts_.back().size(), parts_.size() - 1);
  }
}

std::vector<SourceState> RootSpace::states_at(const Vector& x) const {
  std::vector<SourceState> states;
  states.reserve(parts_.size());
  for (const Part& part : parts_) states.push_back(part.state_at(part.share_of(x)));
  return states;
}

Scenario RootSpace::scenario_with(std::vector<SourceState> states, std::size_t part, SourceState state) const {
  states[part] = std::move(state);
  return {sources_, std::move(states)};
}

}  // namespace rel
