#pragma once

#include "runtime/simulation/system_state.hpp"
#include "runtime/structure/logic/solved_logic.hpp"

namespace rel {

/// A rough forecast of a system's failures, with the items taken as independent. It only steers effort, so an error in
/// it costs time and biases nothing.
class Outlook {
public:
  /// Refuses a structure that is too large to solve.
  explicit Outlook(const SystemPlan& plan);

  struct Forecast {
    /// The chance of being down at the end of the stretch, and the rate of going down then.
    double down = 0;
    double flow = 0;
    /// The items' failures within the stretch.
    double item_failures = 0;
  };

  /// For the next `duration`, while the `held` items stay down. Without a state, from the start of a run.
  /// `chances` is working space.
  Forecast ahead(const SystemState* state, std::span<const std::uint32_t> held, double duration,
                 std::vector<Chance>& chances) const;

  double mean_repair(std::size_t item) const { return habits_[item].repair; }

private:
  struct Habit {
    /// A typical life, the mean failure rate over it, and the mean times of a repair and a renewal.
    double cycle = infinity;
    double rate = 0;
    double repair = infinity;
    double renewal = 0;
  };

  const SystemPlan& plan_;
  std::vector<Habit> habits_;
  /// The events of the logic are the items, and then the change-over of each of these gates.
  std::vector<std::uint32_t> standbys_;
  SolvedLogic logic_;
};

/// Whether `make_rare_runner` can follow this system: its lives have no jumps, and it has no negation, no stock of
/// spares, and no change-over that a planned renewal can make fail.
bool suits_rare_runner(const SystemPlan& plan);

std::unique_ptr<Runner> make_rare_runner(const SystemPlan& plan, const Outlook& outlook, std::uint64_t seed);

}  // namespace rel
