#include "runtime/simulation/outlook.hpp"

namespace rel {
namespace {

constexpr std::uint32_t none = LawTable::none;

/// A standby group is down with all its members, or with one of them and a failed change-over.
SolvedLogic solve_roughly(const SystemPlan& plan, std::vector<std::uint32_t>& standbys) {
  const auto& gates = plan.layout->gates;
  Logic logic;
  std::vector<Signal> fails(gates.size());
  for (const SystemPlan::Item& item : plan.items) fails[item.gate] = logic.event();
  for (std::uint32_t index = 0; index < gates.size(); ++index) {
    const Layout::Gate& gate = gates[index];
    if (gate.form == Node::Form::item) continue;
    std::vector<Signal> inputs;
    inputs.reserve(gate.inputs.size());
    for (const std::uint32_t input : gate.inputs) inputs.push_back(fails[input]);
    if (gate.form == Node::Form::standby) {
      standbys.push_back(index);
      const Signal change_over = logic.event();
      fails[index] = logic.any_of({logic.all_of(inputs), logic.all_of({change_over, logic.any_of(inputs)})});
    } else {
      fails[index] =
          gate.needed > inputs.size() ? Logic::constant(true) : logic.at_least(inputs.size() - gate.needed + 1, inputs);
    }
  }
  return {logic, fails.back()};
}

/// Cut off far out, since a long tail may have no mean.
double rough_mean(const LifeLaw& law) {
  const double far = law.quantile(Chance::of(0.9999));
  return far > 0 ? law.mean_after(0, far) : 0;
}

}  // namespace

Outlook::Outlook(const SystemPlan& plan) : plan_(plan), logic_(solve_roughly(plan, standbys_)) {
  for (const SystemPlan::Item& item : plan.items) {
    Habit& habit = habits_.emplace_back();
    if (item.life == none) continue;
    if (item.repair != none) habit.repair = rough_mean(plan.laws[item.repair]);
    if (item.renewal != none) habit.renewal = rough_mean(plan.laws[item.renewal]);
    habit.cycle = std::min(item.renew_at, item.repair == none ? infinity : plan.laws[item.life].quantile({0.5, 0.5}));
    if (std::isfinite(habit.cycle)) habit.rate = plan.laws[item.life].hazard_after(0, habit.cycle) / habit.cycle;
  }
}

Outlook::Forecast Outlook::ahead(const SystemState* state, std::span<const std::uint32_t> held, double duration,
                                 std::vector<Chance>& chances) const {
  const std::size_t items = habits_.size();
  const std::size_t events = items + standbys_.size();
  // The second half is the first a moment later, were nothing repaired; their difference gives the flow.
  chances.assign(2 * events, Chance{0, 1});
  double moment = duration;
  for (const Habit& habit : habits_) moment = habit.repair > 0 ? std::min(moment, habit.repair) : moment;
  moment *= 1e-3;

  Forecast forecast;
  for (std::size_t index = 0; index < items; ++index) {
    const SystemPlan::Item& item = plan_.items[index];
    const auto& [cycle, usual_rate, repair, renewal] = habits_[index];
    double down = !state ? item.failure : state->is_lost(index) ? 1 : 0;
    double flow = 0;
    if (item.life != none && down == 0) {
      const double age = state && state->is_working(index) ? state->age(index) : 0;
      const bool is_restored = duration > cycle || age + duration > item.renew_at;
      const double rate = is_restored ? usual_rate : plan_.laws[item.life].hazard_after(age, duration) / duration;
      // While the held items have all the crews, nothing else is repaired.
      const double settling = rate + (held.size() >= plan_.crews ? 0 : 1 / std::max(repair, 1e-9 * moment));
      down = settling > 0 && rate < infinity ? -std::expm1(-settling * duration) * rate / settling : rate > 0 ? 1 : 0;
      flow = down < 1 ? rate * (1 - down) : 0;
      forecast.item_failures += std::isinf(repair) ? down : flow * duration;
      down += renewal / (renewal + item.renew_at);
      flow += renewal > 0 ? 1 / (renewal + item.renew_at) : 0;
    }
    chances[index] = Chance::of(std::min(down, 1.0));
    chances[events + index] = Chance::of(std::min(down + moment * flow, 1.0));
  }
  for (const std::uint32_t item : held) chances[item] = chances[events + item] = {1, 0};
  for (std::size_t index = items; index < events; ++index) {
    const std::uint32_t gate = standbys_[index - items];
    const bool is_stuck = state && !state->is_up(gate);
    chances[index] = chances[events + index] =
        Chance::of(is_stuck ? 0 : plan_.layout->gates[gate].node->switch_works).opposite();
  }
  forecast.down = logic_.probability(std::span(chances).first(events)).yes;
  forecast.flow = std::max(0.0, logic_.probability(std::span(chances).last(events)).yes - forecast.down) / moment;
  return forecast;
}

}  // namespace rel
