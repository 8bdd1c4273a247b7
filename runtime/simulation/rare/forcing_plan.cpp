#include "runtime/simulation/rare/forcing_plan.hpp"

namespace rel {
namespace {

using Form = Node::Form;
constexpr std::uint32_t none = LawTable::none;
/// What happens less often than this in a run is forced.
constexpr double seldom = 0.3;

/// Whether a failure leaves a trace after its repair: another member running, or an age out of step with the others.
bool remembers_failures(const SystemPlan& plan) {
  return plan.layout->has_standby ||
         std::any_of(plan.items.begin(), plan.items.end(), [&](const SystemPlan::Item& item) {
           return item.life != none && (!plan.is_exponential(item) || item.renewal != none);
         });
}

double expected_failures(const SystemPlan& plan, std::size_t index, const Forecaster& forecaster, const RunGoal& goal) {
  const SystemPlan::Item& item = plan.items[index];
  if (goal.starts_mixed || goal.until > item.renew_at) return goal.until * forecaster.rates(index).failures_per_time;
  return plan.laws[item.life].hazard_after(0, goal.until);
}

/// Items that are never repaired; and, where a failure leaves a trace, those that a run would seldom see fail.
std::vector<bool> choose_forced_only(const SystemPlan& plan, const Forecaster& forecaster, const RunGoal& goal) {
  // Each such failure takes a round of its own, so together they should be few.
  constexpr double most_in_all = 1.5;
  std::vector<bool> chosen(plan.items.size());
  std::vector<std::pair<double, std::size_t>> repaired;
  for (std::size_t item = 0; item < chosen.size(); ++item) {
    chosen[item] = plan.items[item].repair == none;
    if (!chosen[item]) repaired.emplace_back(expected_failures(plan, item, forecaster, goal), item);
  }
  if (!remembers_failures(plan)) return chosen;
  std::sort(repaired.begin(), repaired.end());
  double total = 0;
  for (const auto& [failures, item] : repaired) {
    total += failures;
    if (failures > seldom || total > most_in_all) break;
    chosen[item] = true;
  }
  return chosen;
}

std::vector<ForcingPlan::Member> redundant_members(const SystemPlan& plan) {
  const auto& gates = plan.layout->gates;
  std::vector<bool> is_redundant(gates.size());
  std::vector<ForcingPlan::Member> members;
  for (std::uint32_t index = 0; index < gates.size(); ++index) {
    const Layout::Gate& gate = gates[index];
    is_redundant[index] = gate.form != Form::item && (gate.form == Form::standby || gate.needed < gate.inputs.size());
    for (std::uint32_t place = 0; place < gate.inputs.size(); ++place) {
      if (!is_redundant[gate.inputs[place]]) continue;
      is_redundant[index] = true;
      if (gate.form == Form::standby) members.push_back({index, place});
    }
  }
  return members;
}

/// How often a member goes down is found by a few plain runs. Any choice gives the same mean, so their seed is fixed.
std::vector<ForcingPlan::Member> choose_sturdy_members(const SystemPlan& plan, const RunGoal& goal) {
  constexpr std::uint64_t most_runs = 64;
  constexpr double most_events = 2e5;
  const std::vector<ForcingPlan::Member> members = redundant_members(plan);
  if (members.empty() || plan.crews == 0) return {};
  RunDraws draws(plan.laws, 0);
  SystemState state(plan, draws);
  std::vector<double> falls(members.size());
  std::vector<bool> was_running(members.size());
  double events = 0;
  double runs = 0;
  for (std::uint64_t run = 0; run < most_runs && events < most_events; ++run) {
    draws.start_run(run);
    state.start(goal.starts_mixed);
    was_running.assign(members.size(), false);
    for (;; state.step()) {
      for (std::size_t index = 0; index < members.size(); ++index) {
        const bool is_running = state.runs_on(members[index].group, members[index].place);
        falls[index] += was_running[index] && !is_running ? 1 : 0;
        was_running[index] = is_running;
      }
      if (state.next_time() > goal.until || ++events > most_events) break;
    }
    runs += state.next_time() > goal.until ? 1 : state.now() / goal.until;
  }
  std::vector<ForcingPlan::Member> sturdy;
  for (std::size_t index = 0; index < members.size(); ++index) {
    if (falls[index] < seldom * runs) sturdy.push_back(members[index]);
  }
  return sturdy;
}

}  // namespace

bool suits_importance_sampling(const SystemPlan& plan, double until) {
  constexpr std::size_t most_items = 1000;
  if (plan.items.empty() || plan.items.size() > most_items || !plan.stocks.empty()) return false;
  // Forcing a failure must bring a stop nearer, and the marks of path_follower.cpp must cover all that a gate
  // remembers.
  if (!plan.layout->is_coherent || plan.layout->unknown_memory({Form::standby})) return false;
  const auto& gates = plan.layout->gates;
  const bool may_stick = std::any_of(gates.begin(), gates.end(), [](const Layout::Gate& gate) {
    return gate.form == Form::standby && gate.node->switch_works < 1;
  });
  // A member of a group may have to fail within a small part of the run, or of a repair.
  double shortest = until;
  if (plan.layout->has_standby) {
    for (const SystemPlan::Item& item : plan.items) {
      if (item.repair != none) shortest = std::min(shortest, plan.laws[item.repair].quantile({0.5, 0.5}));
    }
    shortest /= static_cast<double>(plan.items.size());
  }
  return std::all_of(plan.items.begin(), plan.items.end(), [&](const SystemPlan::Item& item) {
    if (item.life == none) return true;
    const LifeLaw& life = plan.laws[item.life];
    if (!life.corners().empty() || (may_stick && item.renewal != none)) return false;
    // A normal law gives some items no life at all. Those failures cannot be forced, so they must not matter.
    return life.failed_by(0).yes <= 1e-4 * life.failed_by(std::min(shortest, item.renew_at)).yes;
  });
}

ForcingPlan::ForcingPlan(const SystemPlan& plan, const Forecaster& forecaster, const RunGoal& goal)
    : is_forced_only(choose_forced_only(plan, forecaster, goal)),
      sturdy_members(choose_sturdy_members(plan, goal)),
      has_queue(plan.has_queue()),
      has_fixed_timetable(!goal.starts_mixed) {
  const auto& gates = plan.layout->gates;
  std::vector<std::uint32_t> link(gates.size(), none);
  std::uint32_t links = 0;
  for (std::size_t index = gates.size(); index-- > 0;) {
    const Layout::Gate& gate = gates[index];
    const bool is_series = gate.form == Form::at_least && gate.needed == gate.inputs.size();
    if (link[index] == none && !is_series) link[index] = links++;
    for (const std::uint32_t input : gate.inputs) {
      if (link[input] == none) link[input] = link[index];
    }
  }
  untouched = links;
  mixed = links + 1;
  restored = links + 2;
  strata = links + 3;
  for (std::uint32_t item = 0; item < plan.items.size(); ++item) {
    link_of.push_back(link[plan.items[item].gate]);
    const LifeLaw* repair = plan.items[item].repair == none ? nullptr : &plan.laws[plan.items[item].repair];
    has_smooth_repair.push_back(repair && (repair->form().family == Family::uniform || repair->corners().empty()));
    if (plan.items[item].life == none) continue;
    if (is_forced_only[item]) forced_only.push_back(item);
    const std::uint32_t renewal = plan.items[item].renewal;
    if (renewal != none && (goal.starts_mixed || plan.items[item].renew_at <= goal.until)) {
      can_be_in_renewal.push_back(item);
      if (!is_forced_only[item] || plan.laws[renewal].form().family != Family::fixed) has_fixed_timetable = false;
    }
    if (!is_forced_only[item] && (has_queue || plan.layout->has_standby)) has_fixed_timetable = false;
    event_rate +=
        2 / plan.items[item].renew_at + (is_forced_only[item] ? 0 : 2 * forecaster.rates(item).failures_per_time);
  }
}

}  // namespace rel
