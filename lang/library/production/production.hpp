#pragma once

#include "lang/library/capabilities.hpp"
#include "lang/library/life_data/lives.hpp"
#include "runtime/production/machines.hpp"
#include "runtime/production/task.hpp"
#include "runtime/simulation/plant.hpp"

namespace rel::lang {

/// A line, a flow or a group.
class Producer : public Model,
                 public HasAvailability,
                 public Produces,
                 public CanBeSimulated,
                 public HasStandardMethod {
public:
  Summary summary(const Context& context) const override;

  Answer availability(State state, std::optional<double> t, const Call& call) const final;
  Answer throughput(std::optional<double> t, const Call& call) const final;
  Answer task_probability(double volume, double deadline, const Call& call) const final;
  Answer task_time(double volume, const Call& call) const final;
  Value simulate(const Call& call) const final;

  virtual TaskChance task(const Scenario& scenario, double volume, double deadline, bool by_standard) const = 0;
  /// Says how its results are found, and warns of a deadline that does not suit it.
  virtual void explain(const Context& context, bool by_standard, std::optional<double> deadline) const = 0;
  /// Null if it cannot be simulated.
  virtual std::shared_ptr<const Plant> plant(const Scenario& /*scenario*/) const { return nullptr; }

  virtual bool has_long_run() const { return true; }
  virtual bool has_channels() const { return false; }
  /// Whether `task_time` counts from the start, rather than at the long-run pace.
  virtual bool times_tasks_from_start() const { return false; }

  Sources sources;

protected:
  virtual Chance share_running(const Scenario& scenario, std::optional<double> t, bool by_standard) const = 0;
  virtual double pace(const Scenario& scenario, std::optional<double> t, bool by_standard) const = 0;
  virtual double time_for(const Scenario& scenario, double volume, bool by_standard) const {
    return volume / pace(scenario, {}, by_standard);
  }
  virtual std::string title() const = 0;
};

/// Checks that an item of the argument `name` can serve as a machine.
MachineLaws machine_of(const Call& call, const Node& item, std::string_view name);

inline Machine machine_under(const MachineLaws& laws, const Scenario& scenario) {
  return {laws.life.under(scenario), laws.repair.under(scenario)};
}

class LineModel final : public Producer, public HasLife, public ExactlyRepaired {
public:
  explicit LineModel(const Call& call);

  const MemberTable& members() const override;
  TaskChance task(const Scenario& scenario, double volume, double deadline, bool by_standard) const override;
  void explain(const Context& context, bool by_standard, std::optional<double> deadline) const override;
  std::shared_ptr<const Plant> plant(const Scenario& scenario) const override;
  bool has_channels() const override { return true; }
  bool times_tasks_from_start() const override { return true; }

  Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const override;
  Answer maintainability(double t, const Call& call) const override;
  Answer operational_availability(double t, const Call& call) const override;
  Answer output_retention(double least_channels, const Call& call) const override;

  Line line(const Scenario& scenario) const;

private:
  Chance share_running(const Scenario& scenario, std::optional<double> t, bool by_standard) const override;
  double pace(const Scenario& scenario, std::optional<double> t, bool by_standard) const override;
  double time_for(const Scenario& scenario, double volume, bool by_standard) const override;
  Value ask_repairable(const RepairQuestion& question, const Context& context) const override;
  std::string title() const override;

  bool has_channels_that_carry_on() const { return line_.channels > 1 && !line_.stops_all; }
  void require_whole_stops(const Context& context) const;
  RepairableUnder channel() const;

  std::vector<MachineLaws> machines_;
  /// The machines that stand for common causes.
  std::vector<Node> causes_;
  Line line_;
};

/// The volume made within a time, as `output` gives it.
class OutputModel final : public Model {
public:
  using Getter = std::function<Value(const Context&)>;
  OutputModel(Getter mean, Getter sd) : mean_(std::move(mean)), sd_(std::move(sd)) {}

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override {
    return {"the volume made", {context.line("mean", mean_(context)), context.line("sd", sd_(context))}};
  }

private:
  Getter mean_;
  Getter sd_;
};

void add_tasks(Registry& registry);

}  // namespace rel::lang
