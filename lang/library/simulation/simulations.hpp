#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/simulation/plant_simulation.hpp"

namespace rel::lang {

/// What the simulations of all kinds of model share: their settings, and how a sampled result is reported.
class SimulationModel : public Model {
public:
  /// `sources` are those of the model, which a simulation cannot carry.
  SimulationModel(const Call& call, Sources sources);

  static const MemberTable& table();
  const MemberTable& members() const final { return table(); }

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

/// The member `first_failures` of a simulated drift.
Member first_failures_member();

}  // namespace rel::lang
