#pragma once

#include <map>
#include <utility>

#include "lang/eval/context.hpp"
#include "runtime/inference/uncertain.hpp"
#include "runtime/simulation/sample_program.hpp"

namespace rel::lang {

/// What a drift is found to rest on, as it is compiled at one age after another.
struct DriftData {
  Sources sources;
  /// Tests and estimates that are written inside the block, by their calls. Each must be the same one at every age.
  std::map<std::string, Value> made;
};

/// A drift's program while it is being recorded, under one scenario.
class TracedProgram : public SampleProgram {
public:
  TracedProgram(const Context& context, Scenario scenario, DriftData& data)
      : context_(context), scenario_(std::move(scenario)), data_(data) {}

  const Context& context() const { return context_; }
  DriftData& data() const { return data_; }
  SampleProgram take() { return std::exchange<SampleProgram>(*this, {}); }

  /// The scenario in which to read something that rests on these sources.
  Scenario scenario_for(const Sources& own) {
    data_.sources.add(own);
    return scenario_.is_point() ? reference_scenario(own) : scenario_;
  }
  template <class T>
  T value_of(const Uncertain<T>& uncertain) {
    return uncertain.under(scenario_for(uncertain.sources()));
  }

private:
  const Context& context_;
  Scenario scenario_;
  DriftData& data_;
};

}  // namespace rel::lang
