#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/production/line.hpp"
#include "runtime/simulation/plant.hpp"

namespace rel::lang {

/// The chance of meeting an order. An approximation or a cut-short enumeration also gives a bracket around it.
struct TaskChance {
  Chance value;
  std::optional<Interval> bracket;
  std::string method;
};

/// A line, a flow or a group.
class Producer : public Model {
public:
  bool heeds(std::string_view argument) const override { return argument == "method"; }
  std::optional<Value> answer(const Query& query, Context& context) const override;
  Summary summary(Context& context) const override;

  virtual TaskChance task(const Scenario& scenario, double volume, double deadline, bool by_standard) const = 0;
  /// Says how its results are found, and warns of a deadline that does not suit it.
  virtual void explain(const Context& context, bool by_standard, std::optional<double> deadline) const = 0;
  /// Null if it cannot be simulated.
  virtual std::shared_ptr<const Plant> plant() const { return nullptr; }

  virtual bool has_long_run() const { return true; }
  /// Whether `task_time` counts from the start, rather than at the long-run pace.
  virtual bool times_tasks_from_start() const { return false; }

  Sources sources;

protected:
  virtual Chance availability(const Scenario& scenario, std::optional<double> t, bool by_standard) const = 0;
  virtual double throughput(const Scenario& scenario, std::optional<double> t, bool by_standard) const = 0;
  virtual double task_time(const Scenario& scenario, double volume, bool by_standard) const {
    return volume / throughput(scenario, {}, by_standard);
  }
  /// Any question that the common ones do not cover.
  virtual std::optional<Value> answer_own(const Query& /*query*/, Context& /*context*/) const { return std::nullopt; }
  virtual std::string title() const = 0;
};

/// A machine's laws. Both are empty for one that never fails.
struct MachineLaws {
  Life life;
  Life repair;
  std::string name;

  Machine point() const { return {life.point(), repair.point()}; }
  /// Throws NeedsSimulation unless both laws are exponential.
  double failure_rate(const Scenario& scenario) const;
  double mean_repair(const Scenario& scenario) const { return life ? repair.under(scenario)->mean() : 1; }
};

/// Checks that an item of the argument `name` can serve as a machine.
MachineLaws machine_of(const Call& call, const Node& item, std::string_view name);

class LineModel final : public Producer {
public:
  explicit LineModel(const Call& call);

  std::string describe() const override { return "a line"; }
  TaskChance task(const Scenario& scenario, double volume, double deadline, bool by_standard) const override;
  void explain(const Context& context, bool by_standard, std::optional<double> deadline) const override;
  std::shared_ptr<const Plant> plant() const override;

  bool times_tasks_from_start() const override { return true; }

  Line line(const Scenario& scenario) const;
  /// The length of a stop: each machine's repair, as often as that machine is the cause.
  Law downtime(const Scenario& scenario) const;

private:
  Chance availability(const Scenario& scenario, std::optional<double> t, bool by_standard) const override;
  double throughput(const Scenario& scenario, std::optional<double> t, bool by_standard) const override;
  double task_time(const Scenario& scenario, double volume, bool by_standard) const override;
  std::optional<Value> answer_own(const Query& query, Context& context) const override;
  std::string title() const override;

  std::vector<MachineLaws> machines_;
  /// The machines that stand for common causes.
  std::vector<Node> causes_;
  Line line_;
};

/// The midpoint of the standard's bracket, with the bracket unless it is a single point.
TaskChance from_bracket(Interval bracket);

/// The volume made within a time, as `output` gives it.
class OutputModel final : public Model {
public:
  using Figures = std::function<Value(bool wants_mean, Context& context)>;
  explicit OutputModel(Figures figures) : figures_(std::move(figures)) {}

  std::string describe() const override { return "an output"; }
  std::vector<std::string> members() const override { return {"mean", "sd"}; }
  Value member(std::string_view member, Context& context) const override { return figures_(member == "mean", context); }
  Summary summary(Context& context) const override {
    return {"the volume made",
            {context.line("mean", figures_(true, context)), context.line("sd", figures_(false, context))}};
  }

private:
  Figures figures_;
};

void add_tasks(Registry& registry);

}  // namespace rel::lang
