#include "runtime/inference/bounds/level_set.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel {
namespace {

/// Rosen's gradient projection (1961), in the sample's own standard errors. There Newton's step is the gradient s of
/// the log-likelihood. With n the surface's unit normal, the step s - (s.n) n stays on the tangent plane, and a search
/// along n brings it back onto the surface.
class LevelSurface final : public LevelSet {
public:
  LevelSurface(const Quantity& quantity, const Vector& through)
      : quantity_(quantity), through_(through), level_(quantity.at(through)) {}

  double signed_root(const LikelihoodProblem& sample, const Jet& first, const Peak& free) const override {
    constexpr int most_steps = 100;
    Peak held{through_, first};
    for (int round = 0; round < most_steps && std::isfinite(held.jet.value); ++round) {
      if (!climb(sample, held)) break;
    }
    return (quantity_.at(free.at) > level_ ? -1 : 1) * root_of_drop(free.jet.value - held.jet.value);
  }

private:
  /// False if there is nothing more to gain.
  bool climb(const LikelihoodProblem& sample, Peak& held) const {
    constexpr int most_halvings = 20;
    const Region& region = sample.region();
    const Frame frame(held.jet.made_concave());
    const Vector normal = unit(gradient_in(frame, region, quantity_, held.at));
    const Vector slope = frame.per_unit(held.jet.slope);
    const Vector step = slope - dot(slope, normal) * normal;
    if (!(dot(step, step) / 2 > resample_tolerance)) return false;
    const Vector sideways = frame.step(normal);
    double share = 1;
    for (int halving = 0; halving < most_halvings; ++halving, share /= 2) {
      const Vector ahead = held.at + share * frame.step(step);
      const double distance = share * length(step);
      const auto excess = [&](double offset) {
        const double value = quantity_.at(region.clamp(ahead + offset * sideways)) - level_;
        return std::isnan(value) ? 1 : value;
      };
      const std::optional<double> offset = find_rising_root(excess, 0, distance / 32, distance, 1e-7);
      if (!offset) continue;
      const Vector next = region.clamp(ahead + *offset * sideways);
      const Jet jet = sample.at(next);
      // Armijo's rule: a quarter of the gain that the slope alone would give. It stops a zigzag across a bent surface.
      if (!(jet.value - held.jet.value > share * dot(step, step) / 4)) continue;
      held = {next, jet};
      return true;
    }
    return false;
  }

  const Quantity& quantity_;
  Vector through_;
  double level_;
};

}  // namespace

std::unique_ptr<const LevelSet> level_surface(const Quantity& quantity, const Vector& through) {
  return std::make_unique<LevelSurface>(quantity, through);
}

}  // namespace rel
