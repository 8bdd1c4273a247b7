#include "runtime/structure/logic/order_race.hpp"

#include <algorithm>
#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/structure/logic/diagram_builder.hpp"
#include "runtime/structure/logic/variable_order.hpp"

namespace rel::boolean {
namespace {

/// Turns are counted in steps, never in time, so that the same order wins on every machine.
constexpr std::size_t turn = 8192;
/// The most steps for each conjunction that still count as linear work.
constexpr std::size_t linear_pace = 16;

/// The first order is most often the best. The last makes inner gates cheap at the top's expense, so its lead misleads.
double starting_handicap(Ordering ordering) {
  if (ordering == Ordering::weightiest_branch) return 1;
  return ordering == Ordering::drawn_together ? 4 : 2;
}

struct Runner : DiagramBuilder {
  Runner(const Circuit& circuit, std::vector<std::uint32_t> order, Ordering ordering)
      : DiagramBuilder(circuit, std::move(order)), handicap(starting_handicap(ordering)) {}

  double handicap;
};

using Runners = std::vector<Runner>;

/// How many times more steps `runner` has needed than the best of the others did to get as far; at least 1.
double lag(const Runner& runner, const Runners& runners) {
  const auto ratio = [](std::size_t own, std::size_t other) {
    return static_cast<double>(own + turn) / static_cast<double>(other + turn);
  };
  const std::size_t done = runner.milestones().size();
  double worst = 1;
  for (const Runner& rival : runners) {
    const std::vector<std::size_t>& passed = rival.milestones();
    if (passed.size() > done) worst = std::max(worst, ratio(runner.steps_taken(), passed[done]));
    if (passed.size() >= done && done > 0) worst = std::max(worst, ratio(runner.milestones().back(), passed[done - 1]));
  }
  return worst;
}

/// Steps taken, weighted so that an order which lags gets few turns. It still gets some, as it may yet win.
double handicapped_steps(const Runner& runner, const Runners& runners) {
  constexpr double largest_penalty = 8;
  const double behind = lag(runner, runners);
  return static_cast<double>(runner.steps_taken()) * runner.handicap * std::min(behind * behind, largest_penalty);
}

/// Drops the orders that have got least far until the rest fit.
void make_room(Runners& runners, std::size_t most_nodes) {
  while (true) {
    std::size_t total = 0;
    for (const Runner& runner : runners) total += runner.size();
    if (total <= most_nodes) return;
    runners.erase(std::min_element(runners.begin(), runners.end(), [](const auto& a, const auto& b) {
      return std::pair(a.milestones().size(), b.size()) < std::pair(b.milestones().size(), a.size());
    }));
  }
}

bool take_turn(Runner& runner, std::size_t steps, std::size_t most_nodes) {
  check_interrupt();
  return runner.advance(steps) && runner.size() <= most_nodes;
}

}  // namespace

Diagram race_orders(const Circuit& circuit, std::size_t most_nodes) {
  Runners runners;
  for (const Ordering ordering : orderings) {
    std::vector<std::uint32_t> variables = order_variables(circuit, ordering);
    const auto same = [&](const Runner& runner) { return runner.variables() == variables; };
    if (std::any_of(runners.begin(), runners.end(), same)) continue;
    Runner& runner = runners.emplace_back(circuit, std::move(variables), ordering);
    // An order that does linear work goes on alone. Most logic ends here, before the other orders are worked out.
    do {
      if (take_turn(runner, turn, most_nodes)) return runner.result();
    } while (runner.steps_taken() <= linear_pace * runner.milestones().size() && runner.size() <= most_nodes);
    make_room(runners, most_nodes);
  }
  while (!runners.empty()) {
    Runner& next = *std::min_element(runners.begin(), runners.end(), [&](const auto& a, const auto& b) {
      return handicapped_steps(a, runners) < handicapped_steps(b, runners);
    });
    if (take_turn(next, turn + next.steps_taken() / 32, most_nodes)) return next.result();
    make_room(runners, most_nodes);
  }
  refuse_diagram();
}

}  // namespace rel::boolean
