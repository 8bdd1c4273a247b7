#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/simulation/plant_simulation.hpp"

namespace rel::lang {

/// What the simulations of all kinds of model share: their settings, and how a sampled result is reported.
class SimulationModel : public Model {
public:
  /// `sources` are those of the model, which a simulation cannot carry.
  SimulationModel(const Call& call, Sources sources);

  std::string describe() const override { return "a simulation"; }

protected:
  /// Leaves `sample` out while checking. It reports the method, with any `remarks`, and warns of whatever falls short.
  Value sampled(const Context& context, Dimension dimension, const std::function<SampledValue()>& sample,
                const std::string& remarks = {}) const;
  /// Throws if the simulation has a horizon, and it does not reach `t`.
  void require_within_horizon(const Context& context, double t) const;
  /// The latest time that a question about life concerns.
  static double reach_of(const Indicator& indicator);
  std::string title() const;

  Effort effort_;
  Period period_;

private:
  std::string method_of(const SampledValue& found) const;
  void warn_of_sampling(const Context& context, const SampledValue& found) const;
  void warn_of_window(const Context& context, const SampledValue& found, Dimension dimension) const;

  Sources sources_;
  std::string subject_;
  Span place_;
};

Value simulate_drift(const Call& call);
Value simulate_service(const Call& call);
/// A system, a structure, an object, a line or a flow.
Value simulate_plant(const Call& call);

}  // namespace rel::lang
