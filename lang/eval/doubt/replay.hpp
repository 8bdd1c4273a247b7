#pragma once

#include "lang/eval/call.hpp"
#include "lang/eval/doubt/uncertainty.hpp"

namespace rel::lang {

// Laws and fixed chances carry doubt themselves. Any other parameter does so by being put in again: the call is made
// once with the point values, and replayed with others wherever bounds need it.

/// While one is in force, every result is the plain number that it is under the scenario.
struct Replay {
  Scenario scenario;
  /// For a simulation: how to sample, and then what was found.
  const Effort* effort = nullptr;
  std::optional<SampledValue> found;
};

/// Kept by a model that was built from uncertain numbers, or from such a model.
struct Variation {
  Sources sources;
  /// The model built again. Each scenario gives the same one every time, so an item stays one item.
  std::function<ModelPtr(const Scenario&)> under;
};

/// The model itself, unless it varies and the scenario is not the point.
ModelPtr model_under(const ModelPtr& model, const Scenario& scenario);

/// Nothing if the arguments bring no doubt that needs a replay.
std::optional<Value> run_with_doubt(const Call& call);
/// For a model that varies.
Value member_with_doubt(const ModelPtr& model, const Member& member, const Context& context);

/// For a summary, a table or a picture of a model, which shows it at its point values if it varies.
void warn_if_varies(const Model& model, const Context& context);

}  // namespace rel::lang
