#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/simulation/plant_simulation.hpp"

namespace rel::lang {

/// What the simulations of all kinds of model share: their settings, and how a sampled result is reported.
class SimulationModel : public Model {
public:
  explicit SimulationModel(const Call& call);

  static const MemberTable& table();
  const MemberTable& members() const final { return table(); }

protected:
  /// Leaves `sample` out while checking. It reports the method, with any `remarks`, and warns of whatever falls short.
  /// `sample` is kept to carry the doubt in the data, so it must own what it uses.
  Value sampled(const Context& context, Dimension dimension, Domain domain, const Effort& effort,
                Simulated::Sample sample, const std::string& remarks = {}, const DrawPurpose& purpose = {}) const;
  /// What the model rests on, as far as is known yet.
  virtual Sources sources() const = 0;
  /// Whether this is the simulation's own first sampling of the model, whose runs later results may share.
  static bool is_first_sampling(const Scenario& scenario, const Effort& effort) {
    return scenario.is_point() && !effort.probe;
  }
  /// Throws if the simulation has a horizon, and it does not reach `t`.
  void require_within_horizon(const Context& context, double t) const;
  /// The latest time that a question about life concerns.
  static double reach_of(const Indicator& indicator);
  std::string title() const;

  Effort effort_;
  Period period_;
  bool carries_doubt_;

private:
  std::string method_of(const SampledValue& found) const;
  void warn_of_sampling(const Context& context, const SampledValue& found) const;
  void warn_of_window(const Context& context, const SampledValue& found, Dimension dimension) const;

  std::string subject_;
  Span place_;
};

inline Domain domain_of(const Indicator& indicator) {
  return indicator.is_probability() ? Domain::probability : Domain::positive;
}

/// The member `first_failures` of a simulated drift.
Member first_failures_member();

}  // namespace rel::lang
