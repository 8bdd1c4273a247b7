#pragma once

#include <limits>
#include <memory>

#include "runtime/production/shift.hpp"
#include "runtime/structure/layout.hpp"

namespace rel {

/// What one run is to find out. Totals are counted from `from` to `until`.
struct RunGoal {
  double from = 0;
  double until = 0;
  bool stops_at_failure = false;
  /// The run ends once this much is made.
  double volume = std::numeric_limits<double>::infinity();
  /// The length against which stops and spells of work are measured.
  double spell = 0;
  /// A line's output counts only while this many channels work.
  double least_channels = 0;
  /// The run starts with the ages that the long run has, not with all new.
  bool starts_mixed = false;
};

struct RunResult {
  double first_failure = std::numeric_limits<double>::infinity();
  double finished = std::numeric_limits<double>::infinity();
  /// 1 if it failed by the end; under importance sampling, an unbiased estimate of that chance.
  double failed = 0;
  double stops = 0;
  double downtime = 0;
  /// The time at full capacity that was lost, which is more than the downtime if it can run slowly.
  double lost_time = 0;
  double output = 0;
  /// The share of the capacity that is down at the end.
  double down_at_end = 0;
  /// The stops that began at least a `spell` before the end, and those of them that were over within one.
  double judged_stops = 0;
  double short_stops = 0;
  /// The time, up to a `spell` before the end, from which it went on working for another.
  double steady_time = 0;
  /// Under importance sampling: the greatest weight of a path that could have met a stop that cannot be forced.
  double left_to_chance = 0;
  double events = 0;
};

/// Adds an unbroken stretch of being up or down to the counts of spells.
void count_spell(RunResult& result, const RunGoal& goal, double start, double end, bool was_up);

/// One thread's means of running a model. It allocates when it is made, and not in its event loop.
class Runner {
public:
  virtual ~Runner() = default;
  virtual RunResult run(std::uint64_t index, const RunGoal& goal) = 0;
};

/// A system, a line or a flow under one scenario, ready to be simulated.
class Plant {
public:
  /// A run that waits for a failure or a volume is given up after about this many events.
  static constexpr double longest_open_run = 2e7;

  virtual ~Plant() = default;

  virtual std::unique_ptr<Runner> runner(std::uint64_t seed) const = 0;
  /// One that finds `failed`, `stops` and `downtime` by importance sampling, if the model allows it.
  virtual std::unique_ptr<Runner> rare_runner(const RunGoal& /*goal*/, std::uint64_t /*seed*/) const { return nullptr; }
  /// Roughly the events in a run of this length, starting it included.
  virtual double events(double duration) const = 0;
  /// The output per unit of time when nothing is down; zero for what makes nothing.
  virtual double nominal_rate() const { return 0; }
  /// Roughly how long it remembers a start from mixed ages. Throws if it has no long run.
  virtual double settling_time() const = 0;
  /// The length of a stop of the slowest kind, which bounds must allow for even if no run has met one.
  virtual double long_stop() const = 0;
  /// The periods of what happens to a timetable, such as planned renewal.
  virtual std::vector<double> cycles() const { return {}; }
  /// How many times its mean a life can be, by a rare value of a discrete law that shorter lives give no hint of.
  virtual double hidden_life_ratio() const { return 0; }
  /// Whether the law of some life, or of some stop, has an infinite variance.
  virtual bool has_life_without_variance() const { return false; }
  virtual bool has_stop_without_variance() const { return false; }
  /// Whether it can be down at the very start.
  virtual bool may_start_down() const { return true; }
  /// Whether some of its capacity can be down while the rest runs.
  virtual bool can_be_partly_down() const { return false; }
};

/// Spares that the repairs of one type of item draw on.
struct SpareStock {
  const ItemType* type = nullptr;
  double size = 0;
  /// The shelf is refilled this often. If it is absent, a failed item is swapped at once and goes on the shelf after
  /// its repair.
  std::optional<double> period;
  /// The share of the time that the items run, and their failure rate for the rest of it.
  double duty = 1;
  double idle_rate = 0;
  /// The failure rate of a spare on the shelf.
  double storage_rate = 0;
};

/// With no crews, nothing is repaired, and a planned renewal takes no time.
std::shared_ptr<const Plant> system_plant(std::shared_ptr<const Layout> layout, std::size_t crews,
                                          const std::vector<SpareStock>& stocks = {}, const Scenario& scenario = {});

struct Machine {
  Law life;
  Law repair;
};

struct LineDesign {
  std::vector<Machine> machines;
  double rate = 0;
  std::size_t channels = 1;
  bool stops_all = false;
  double stock = 0;
};

std::shared_ptr<const Plant> line_plant(const LineDesign& design);

struct FlowStage {
  /// Null laws stand for a machine or a store that never fails.
  Machine machine;
  Machine store;
  double rate = 0;
  std::size_t units = 1;
  double buffer = std::numeric_limits<double>::infinity();
  double stock = 0;
};

/// Without `feed`, the first stage never starves.
std::shared_ptr<const Plant> flow_plant(std::vector<FlowStage> stages, std::optional<double> feed);

/// The number of steps is taken from each run's goal.
std::shared_ptr<const Plant> shift_plant(Shift shift, double step);

/// Counts one event of a run. Now and then it heeds Ctrl-C, and stops a run that has far outgrown its estimate.
void count_event(RunResult& result, std::uint32_t& ticks);

}  // namespace rel
