#include <algorithm>
#include <map>

#include "runtime/simulation/long_run.hpp"
#include "runtime/simulation/system_plan.hpp"
#include "runtime/structure/items/capabilities.hpp"

namespace rel {
namespace {

using Form = Node::Form;
constexpr std::uint32_t none = LawTable::none;
/// So many cycles are allowed for anything that must come round before the start is forgotten.
constexpr double cycles = 4;

/// The rough rhythm of an item or a gate.
struct Cycle {
  /// The mean times up and down.
  double up = infinity;
  double down = 0;
  /// The longest cycle of any item in it that ages.
  double ageing = 0;
  /// Equal for parts that are built alike from the same laws.
  std::size_t kind = 0;
};

struct ItemTimes {
  Cycle cycle;
  /// How long one of its stops is remembered, and how long it keeps in step with the clock.
  double fading = 0;
  double keeps_step = 0;
};

ItemTimes times_of(const SystemPlan& plan, const SystemPlan::Item& item) {
  const LifeLaw& life = plan.laws[item.life];
  const double renew_at = item.running_renew_at;
  if (std::isinf(renew_at)) require_long_run(life);
  ItemTimes times;
  Cycle& cycle = times.cycle;
  cycle.up = (std::isinf(renew_at) ? life.mean() : evaluate({.horizon = renew_at}, life)) / item.duty;
  for (const std::uint32_t stop : {item.repair, item.renewal}) {
    if (stop == none) continue;
    require_long_run(plan.laws[stop]);
    cycle.down = std::max(cycle.down, plan.laws[stop].mean());
    times.fading = std::max(times.fading, fading_time(plan.laws[stop]));
  }
  if (std::isinf(renew_at) && plan.is_exponential(item)) return times;
  cycle.ageing = cycle.up + cycle.down;
  // A renewed item loses step when it fails. A regular life does so by diffusion, in (mean / sd)^2 / (2 pi^2) cycles.
  const double regularity =
      std::isinf(renew_at) ? square(life.mean() / life.sd()) / 5 : 1 / life.failed_by(renew_at).yes;
  times.keeps_step = cycle.ageing * std::clamp(regularity, cycles, 300.0);
  return times;
}

/// Each further failure that a gate needs must come while another input is down. The time up is overrated rather than
/// underrated, so the sturdiest inputs are taken, and an ageing spare is given the square of its chance.
Cycle cycle_of(const Layout::Gate& gate, const std::vector<Cycle>& all) {
  std::vector<Cycle> inputs;
  inputs.reserve(gate.inputs.size());
  for (const std::uint32_t input : gate.inputs) inputs.push_back(all[input]);
  std::sort(inputs.begin(), inputs.end(), [](const Cycle& a, const Cycle& b) { return a.up < b.up; });
  if (inputs.empty()) return {};
  const bool is_group = gate.form == Form::standby;
  const std::size_t to_lose =
      is_group ? inputs.size() : inputs.size() + 1 - std::clamp<std::size_t>(gate.needed, 1, inputs.size());
  Cycle cycle = inputs.front();
  for (std::size_t next = 1; next < to_lose; ++next) {
    const double odds = std::max(1.0, inputs[next].up / (cycle.down + inputs[next].down));
    cycle.up *= is_group && inputs[next].ageing > 0 ? square(odds) : odds;
  }
  if (is_group && gate.node->switch_works < 1)
    cycle.up = std::min(cycle.up, inputs.back().up / (1 - gate.node->switch_works));
  for (const Cycle& input : inputs) cycle.ageing = std::max(cycle.ageing, input.ageing);
  return cycle;
}

// A group does not change back, so which member runs is itself a slow process. Between two members it forgets its start
// within the shorter of their cycles. An ageing member that starts new must also live through a few lives.
double time_for_turns(const SystemPlan& plan, const Layout::Gate& group, const std::vector<Cycle>& all) {
  const auto is_like_first = [&](std::uint32_t member) {
    return all[member].kind == all[group.inputs.front()].kind && plan.outputs[member].size() == 1;
  };
  const bool are_alike = std::all_of(group.inputs.begin(), group.inputs.end(), is_like_first);
  const std::size_t longer = all[group.inputs[0]].up >= all[group.inputs[1]].up ? 0 : 1;
  double time = 0;
  for (std::size_t place = 0; place < group.inputs.size(); ++place) {
    const Cycle& member = all[group.inputs[place]];
    // A member of fixed reliability is never left, once it runs.
    const bool waits_its_turn = !are_alike && place != longer && std::isfinite(member.up);
    // What is left of a frail member's turn weighs more, by as much as it fails more often.
    const double frailty = std::clamp(all[group.inputs[longer]].up / member.up, 1.0, 1e20);
    const double turn = waits_its_turn ? (cycles + std::log(frailty)) * (member.up + member.down) : 0;
    time += std::max(turn, place == 0 && longer == 0 ? 0 : cycles * member.ageing);
  }
  return time;
}

}  // namespace

// With mixed ages, items that never meet are in their long run as soon as a stop has had time to fade. Crews, standby
// and stocks tie items together, and those ties take some cycles to form.
double settling_time(const SystemPlan& plan) {
  const auto& gates = plan.layout->gates;
  const bool has_queue = plan.has_queue();
  std::map<const ItemType*, ItemTimes> known;
  std::map<std::vector<double>, std::size_t> kinds;
  const auto kind_of = [&](std::vector<double> key) {
    return kinds.try_emplace(std::move(key), kinds.size()).first->second;
  };
  std::vector<Cycle> all(gates.size());
  double time = 0;
  double backlog = 0;
  for (const SystemPlan::Item& item : plan.items) {
    if (item.life != none) {
      if (item.stock == none) require_repair(*gates[item.gate].node);
      const auto [place, is_new] = known.try_emplace(&plan.type_of(item));
      if (is_new) place->second = times_of(plan, item);
      const auto& [cycle, fading, keeps_step] = place->second;
      all[item.gate] = cycle;
      time = std::max(time, fading);
      if (cycle.down > 0) backlog += std::min(cycle.down, 100 * square(cycle.down) / (cycle.up + cycle.down));
      // Waits pull regular items into step. Where stops are very short beside the life, that takes no hold.
      if (has_queue || item.stock != none) time = std::max(time, std::min(keeps_step, 1000 * fading));
    }
    all[item.gate].kind =
        kind_of({-1, 1.0 * item.life, 1.0 * item.repair, 1.0 * item.renewal, item.renew_at, item.failure});
  }
  // The time in which the crews would work off a queue of all the items that are often down.
  if (has_queue) time += cycles * backlog / static_cast<double>(plan.crews);
  for (std::size_t index = 0; index < gates.size() && plan.layout->has_standby; ++index) {
    const Layout::Gate& gate = gates[index];
    if (gate.form == Form::item) continue;
    const bool is_group = gate.form == Form::standby;
    std::vector<double> key = {1.0 * gate.needed, is_group ? gate.node->switch_works : -1,
                               is_group ? gate.node->dormant : -1};
    for (const std::uint32_t input : gate.inputs) key.push_back(static_cast<double>(all[input].kind));
    all[index] = cycle_of(gate, all);
    all[index].kind = kind_of(std::move(key));
    if (is_group) time = std::max(time, time_for_turns(plan, gate, all));
  }
  for (const SpareStock& stock : plan.stocks) time = std::max(time, cycles * stock.period.value_or(0));
  return time;
}

}  // namespace rel
