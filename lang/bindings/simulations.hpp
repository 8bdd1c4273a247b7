#pragma once

#include "lang/bindings/lives.hpp"
#include "runtime/simulation/plant_simulation.hpp"

namespace rel::lang {

/// What the simulations of all kinds of model share: their settings, and how a sampled result is reported.
class SimulationModel : public Model {
public:
  /// `doubts` are those of the model, which a simulation cannot carry.
  SimulationModel(const Call& call, Doubts doubts);

  std::string describe() const override { return "a simulation"; }

protected:
  /// Leaves `sample` out while checking. It reports the method, and warns if the precision was not reached.
  Value sampled(const Context& context, Dimension dimension, const std::function<Measured()>& sample) const;
  /// Throws unless the simulation has a horizon that reaches `t`.
  void require_horizon(const Context& context, double t = 0) const;
  /// The latest time that a question about life concerns.
  static double reach_of(const Indicator& indicator);
  std::string title() const;

  Effort effort_;
  Period period_;

private:
  Doubts doubts_;
  std::string subject_;
  Span place_;
};

/// A system, a structure, an object, a line or a flow.
Value simulate_plant(const Call& call);

}  // namespace rel::lang
