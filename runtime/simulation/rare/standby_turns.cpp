#include "runtime/simulation/rare/standby_turns.hpp"

#include <map>
#include <unordered_set>

namespace rel {
namespace {

using Form = Node::Form;
constexpr std::uint32_t none = LawTable::none;

}  // namespace

StandbyTurns::StandbyTurns(const SystemPlan& plan) : plan_(plan) {
  const auto& gates = plan.layout->gates;
  std::vector<bool> is_on_duty(gates.size());
  is_on_duty.back() = true;
  for (std::size_t index = gates.size(); index-- > 0;) {
    if (!is_on_duty[index] || gates[index].form == Form::standby) continue;
    for (const std::uint32_t input : gates[index].inputs) is_on_duty[input] = true;
  }
  for (std::uint32_t index = 0; index < gates.size(); ++index) {
    if (gates[index].form != Form::standby) continue;
    Group& group = groups_.emplace_back(Group{index});
    if (gates[index].node->switch_works < 1) group.items = items_under(index);
    if (is_on_duty[index]) group.turns = turns_of(index, is_on_duty);
  }
}

std::vector<std::uint32_t> StandbyTurns::items_under(std::uint32_t gate) const {
  std::vector<std::uint32_t> items;
  std::unordered_set<std::uint32_t> seen = {gate};
  for (std::vector<std::uint32_t> pending = {gate}; !pending.empty();) {
    const std::uint32_t next = pending.back();
    pending.pop_back();
    if (plan_.item_of_gate[next] != none) items.push_back(plan_.item_of_gate[next]);
    for (const std::uint32_t input : plan_.layout->gates[next].inputs) {
      if (seen.insert(input).second) pending.push_back(input);
    }
  }
  return items;
}

std::vector<StandbyTurns::Turn> StandbyTurns::turns_of(std::uint32_t group, const std::vector<bool>& is_on_duty) const {
  std::vector<Turn> turns;
  std::map<std::uint32_t, std::size_t> turns_with_item;
  std::unordered_set<std::uint32_t> seen;
  for (std::vector<Turn> pending = {{group}}; !pending.empty();) {
    Turn next = std::move(pending.back());
    pending.pop_back();
    if (!seen.insert(next.gate).second) continue;
    const Layout::Gate& gate = plan_.layout->gates[next.gate];
    if (gate.form == Form::standby) {
      for (auto member = gate.inputs.rbegin(); member != gate.inputs.rend(); ++member)
        pending.push_back({*member, gate.node->dormant});
      continue;
    }
    next.items = items_under(next.gate);
    for (const std::uint32_t item : next.items) ++turns_with_item[item];
    turns.push_back(std::move(next));
  }
  for (Turn& turn : turns) {
    std::erase_if(turn.items, [&](std::uint32_t item) {
      return plan_.items[item].life == none || is_on_duty[plan_.items[item].gate] || turns_with_item[item] > 1;
    });
  }
  std::erase_if(turns, [](const Turn& turn) { return turn.items.empty(); });
  return turns;
}

bool StandbyTurns::is_like(const SystemState& state, const Share& first, const Share& second) const {
  if (first.turn->items.size() != 1 || second.turn->items.size() != 1 || first.time != second.time) return false;
  const std::uint32_t one = first.turn->items.front();
  const std::uint32_t other = second.turn->items.front();
  return plan_.items[one].life == plan_.items[other].life && state.age(one) == state.age(other);
}

/// The slope of ln F against ln t, with a turn's items taken as a series.
void StandbyTurns::find_powers(const SystemState& state, Workspace& shares) const {
  for (std::size_t index = 0; index < shares.size(); ++index) {
    Share& share = shares[index];
    if (index > 0 && is_like(state, share, shares[index - 1])) {
      share.power = shares[index - 1].power;
      continue;
    }
    double gathered = 0;
    double hazard = 0;
    for (const std::uint32_t item : share.turn->items) {
      if (!state.is_working(item)) continue;
      const LifeLaw& law = plan_.laws[plan_.items[item].life];
      gathered += law.hazard_after(state.age(item), share.time);
      hazard += law.hazard(state.age(item) + share.time);
    }
    constexpr double steepest = 200;
    const double power = gathered > 0 ? share.time * hazard / std::expm1(gathered) : steepest;
    share.power = power > 0.02 ? std::min(power, steepest) : 0.02;
  }
}

// If each F_j(t) goes as t^b_j around its share s_j, Dirichlet's integral gives the chance that the lives add up to
// less than T:   prod(F_j(s_j) Gamma(b_j + 1) (T / s_j)^b_j) / Gamma(B + 1),   where B = sum(b_j). It is most accurate
// with s_j = T b_j / B. The divisor is spread over the turns, so each has a chance of its own.
void StandbyTurns::share_out(const SystemState& state, double span, Workspace& shares, std::span<Chance> down) const {
  const auto total_power = [&] {
    double total = 0;
    for (const Share& share : shares) total += share.power;
    return total;
  };
  const auto count = static_cast<double>(shares.size());
  for (Share& share : shares) share.time = span / count;
  find_powers(state, shares);
  // Steps go half way, since a turn's power falls as its share grows.
  for (int round = 0; round < 2; ++round) {
    const double total = total_power();
    const auto is_near = [&](const Share& share) {
      return std::abs(span * share.power / total / share.time - 1) < 0.3;
    };
    if (std::all_of(shares.begin(), shares.end(), is_near)) break;
    for (Share& share : shares) share.time = (share.time + span * share.power / total) / 2;
    find_powers(state, shares);
  }
  const double total = total_power();
  const double log_divisor = log_gamma(total + 1);
  for (std::size_t index = 0; index < shares.size(); ++index) {
    const auto& [turn, time, power] = shares[index];
    if (index > 0 && turn->dormant == 0 && is_like(state, shares[index], shares[index - 1])) {
      down[turn->items.front()] = down[shares[index - 1].turn->items.front()];
      continue;
    }
    const double log_factor = log_gamma(power + 1) + power * std::log(span / time) - power / total * log_divisor;
    const double factor = std::exp(std::min(log_factor, 600.0));
    // A warm member also ages through the turns before its own.
    const double exposure = std::min(span, time * (1 + turn->dormant * static_cast<double>(index)));
    for (const std::uint32_t item : turn->items) {
      if (!state.is_working(item)) continue;
      const double gathered = plan_.laws[plan_.items[item].life].hazard_after(state.age(item), exposure);
      down[item] = Chance::of(std::min(1.0, -std::expm1(-gathered) * factor));
    }
  }
}

void StandbyTurns::forecast(const SystemState& state, double duration, std::span<Chance> down,
                            std::span<double> return_rates, Workspace& shares) const {
  std::size_t event = plan_.items.size();
  for (const Group& group : groups_) {
    double running_fails = 0;
    for (const std::uint32_t item : group.items) {
      if (state.pace(item) < 1) continue;
      running_fails += down[item].yes;
      return_rates[event] = std::max(return_rates[event], return_rates[item]);
    }
    const double sticks = 1 - plan_.layout->gates[group.gate].node->switch_works;
    const bool is_stuck = sticks > 0 && !state.is_up(group.gate);
    if (is_stuck) return_rates[event] = 0;
    down[event++] = Chance::of(is_stuck ? 1 : sticks * std::min(running_fails, 1.0));
  }
  for (const Group& group : groups_) {
    shares.clear();
    for (const Turn& turn : group.turns) {
      if (!state.is_up(turn.gate)) continue;
      shares.push_back({&turn, 0, 0});
      if (turn.dormant < 1 && state.pace(turn.items.front()) == 1) std::swap(shares.front(), shares.back());
    }
    if (shares.size() < 2) continue;
    // Over many repair times the running member fails as any item does, and the rest must follow within its repair. The
    // repairs that see the most failures are the long ones.
    const double returns = return_rates[shares.front().turn->items.front()];
    const double span = std::min(duration, 2 / returns);
    if (span < duration) shares.erase(shares.begin());
    share_out(state, span, shares, down);
    for (const Share& share : shares) {
      for (const std::uint32_t item : share.turn->items) return_rates[item] = 0;
    }
  }
}

void StandbyTurns::add_change_over_effects(const SystemState& state, std::span<const Sensitivity> of_groups,
                                           std::span<double> effects) const {
  for (std::size_t index = 0; index < groups_.size(); ++index) {
    const double sticks = 1 - plan_.layout->gates[groups_[index].gate].node->switch_works;
    for (const std::uint32_t item : groups_[index].items) {
      if (state.pace(item) == 1) effects[item] += sticks * of_groups[index].birnbaum;
    }
  }
}

}  // namespace rel
