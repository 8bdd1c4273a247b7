#pragma once

#include "lang/library/results.hpp"
#include "runtime/markov/repairable.hpp"

namespace rel::lang {

// What a model can be asked. A model derives from those that it has, and an indicator asks for the one that it needs.

/// Nothing where the question has no meaning for this model.
using Answer = std::optional<Value>;

class HasLife {
public:
  virtual ~HasLife() = default;
  /// `dimension` is that of the answer.
  virtual Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const = 0;
};

enum class State { up, down };
inline Chance chance_of(State state, Chance up) { return state == State::up ? up : up.opposite(); }

class HasAvailability {
public:
  virtual ~HasAvailability() = default;
  /// The chance of being in that state at `t`, or in the long run.
  virtual Answer availability(State state, std::optional<double> t, const Call& call) const = 0;
};

/// It stops and comes back, again and again. These are all of the long run.
class IsRepaired {
public:
  virtual ~IsRepaired() = default;
  virtual Answer mtbf(const Call& /*call*/) const { return std::nullopt; }
  virtual Answer failure_flow(const Call& /*call*/) const { return std::nullopt; }
  virtual Answer mean_downtime(const Call& /*call*/) const { return std::nullopt; }
  virtual Answer maintainability(double /*t*/, const Call& /*call*/) const { return std::nullopt; }
  virtual Answer operational_availability(double /*t*/, const Call& /*call*/) const { return std::nullopt; }
};

/// It is repaired and goes on, at a rate of failures that may change with its age.
class FailsRepeatedly {
public:
  virtual ~FailsRepeatedly() = default;
  /// Of one unit, within `t` after `age`.
  virtual Answer mean_failures(double age, double t, const Call& call) const = 0;
  /// The rate at the age `t`, or with `inverted` the MTBF there.
  virtual Answer flow_at(std::optional<double> t, bool inverted, const Call& call) const = 0;
};

class Produces {
public:
  virtual ~Produces() = default;
  /// Over the first `t`, or in the long run.
  virtual Answer throughput(std::optional<double> t, const Call& call) const = 0;
  virtual Answer task_probability(double /*volume*/, double /*deadline*/, const Call& /*call*/) const {
    return std::nullopt;
  }
  virtual Answer task_time(double /*volume*/, const Call& /*call*/) const { return std::nullopt; }
  virtual Answer output(double /*t*/, const Call& /*call*/) const { return std::nullopt; }
  virtual Answer output_retention(double /*least_channels*/, const Call& /*call*/) const { return std::nullopt; }
};

class HasStates {
public:
  virtual ~HasStates() = default;
  /// The chance of the call's `state` at `t`, or in the long run.
  virtual Answer probability(std::optional<double> t, const Call& call) const = 0;
};

class CanBeSimulated {
public:
  virtual ~CanBeSimulated() = default;
  /// The model that a `simulation` block makes of this one.
  virtual Value simulate(const Call& call) const = 0;
};

/// Its indicators heed `method`. For any other model that argument is refused.
struct HasStandardMethod {
  static bool by_standard(const Call& call) { return call.chose("method", "standard"); }
};

/// Its indicators heed `part`.
struct HasParts {};

using RepairableUnder = std::function<std::shared_ptr<const Repairable>(const Scenario&)>;
using RepairQuestion = std::function<Value(const Results&, const RepairableUnder&)>;

// The questions that a summary also asks.
RepairQuestion ask_availability(State state, std::optional<double> t);
RepairQuestion ask_mtbf(Dimension time);
RepairQuestion ask_mean_downtime(Dimension time);

/// A model that is a `Repairable` under each scenario, from which all of `IsRepaired` follows.
class ExactlyRepaired : public IsRepaired {
public:
  Answer mtbf(const Call& call) const override;
  Answer failure_flow(const Call& call) const override;
  Answer mean_downtime(const Call& call) const override;
  Answer maintainability(double t, const Call& call) const override;
  Answer operational_availability(double t, const Call& call) const override;

protected:
  /// Puts the question, and leaves the model's notes.
  virtual Value ask_repairable(const RepairQuestion& question, const Context& context) const = 0;
};

}  // namespace rel::lang
