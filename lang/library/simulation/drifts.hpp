#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/inference/regression.hpp"
#include "runtime/simulation/drift.hpp"

namespace rel::lang {

class DriftModel final : public Model {
public:
  std::string describe() const override { return "a drift"; }
  Summary summary(Context& context) const override;
  std::optional<Value> answer(const Query& query, Context& context) const override;

  /// The block at one age, as a flat program. It is evaluated like any other expression, with drawn values standing for
  /// steps.
  DriftProgram compile(const Context& context, Number age) const;
  /// The conditions as they were written, in the order of `DriftProgram::conditions`.
  std::vector<std::string> condition_texts() const;
};

/// A law of the age `t`, fitted to readings.
class TrendModel final : public Model {
public:
  TrendModel(const Trend& fitted, Dimension of_readings) : trend(fitted), readings(of_readings) {}

  std::string describe() const override { return "a trend"; }
  Summary summary(Context& context) const override;
  std::vector<std::string> members() const override { return {"start", "speed", "power", "start_sd", "sd_growth"}; }
  Value member(std::string_view member, Context& context) const override;
  std::optional<Item> picture(Context& context) const override;

  Trend trend;
  Dimension readings;
  Series points{"readings", Series::Style::points};
};

}  // namespace rel::lang
