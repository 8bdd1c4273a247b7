#pragma once

#include "lang/eval/doubt/traced_program.hpp"
#include "lang/library/life_data/lives.hpp"
#include "runtime/inference/regression.hpp"
#include "runtime/simulation/drift.hpp"

namespace rel::lang {

/// The words of the argument `part`.
const Choices<DriftSimulation::Part>& drift_parts();

class DriftModel final : public Model, public HasLife, public CanBeSimulated {
public:
  const MemberTable& members() const override;
  Summary summary(const Context& context) const override;
  Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const override;
  Value simulate(const Call& call) const override;

  /// The block at one age, as a flat program. It is evaluated like any other expression, with drawn values standing for
  /// steps.
  DriftProgram compile(const Context& context, Number age, const Scenario& scenario, DriftData& data) const;
  /// The conditions as they were written, in the order of `DriftProgram::conditions`.
  std::vector<std::string> condition_texts() const;
};

/// A law of the age `t`, fitted to readings.
class TrendModel final : public Model {
public:
  TrendModel(Uncertain<Trend> fitted, Dimension of_readings) : trend(std::move(fitted)), readings(of_readings) {}

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  Uncertain<Trend> trend;
  Dimension readings;
  Series points{"readings", Series::Style::points};
};

}  // namespace rel::lang
