#include "runtime/simulation/plant.hpp"

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/simulation/event_tools.hpp"

namespace rel {

void count_event(RunResult& result, std::uint32_t& ticks) {
  result.events += 1;
  if (++ticks % 65536 != 0) return;
  check_interrupt();
  check_limit(Limit::events, 20 * result.events, "one run has too many events, at 20 each",
              "look for a life and a repair that both take no time");
}

void count_spell(RunResult& result, const RunGoal& goal, double start, double end, bool was_up) {
  if (was_up) {
    result.steady_time += overlap(start, end - goal.spell, goal.from, goal.until);
  } else if (start >= goal.from && start + goal.spell < goal.until) {
    result.judged_stops += 1;
    result.short_stops += end - start <= goal.spell * (1 + 1e-9) ? 1 : 0;
  }
}

}  // namespace rel
