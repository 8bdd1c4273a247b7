#include "runtime/simulation/rare/forecast.hpp"

#include "runtime/structure/gates/gate_logic.hpp"

namespace rel {
namespace {

constexpr std::uint32_t none = LawTable::none;

/// A standby group is down with all its members, or after a failed change-over.
SolvedLogic solve_roughly(const SystemPlan& plan) {
  const auto& gates = plan.layout->gates;
  Logic logic;
  std::vector<Signal> fails(gates.size());
  for (const SystemPlan::Item& item : plan.items) fails[item.gate] = logic.event();
  for (std::uint32_t index = 0; index < gates.size(); ++index) {
    const Layout::Gate& gate = gates[index];
    if (gate.form == Node::Form::item) continue;
    if (gate.form != Node::Form::standby) {
      fails[index] = failure_of_gate(gate, fails, logic);
      continue;
    }
    const Signal all_members = failure_of_gate({Node::Form::at_least, 1, gate.inputs}, fails, logic);
    fails[index] = logic.any_of({all_members, logic.event()});
  }
  return {logic, fails.back()};
}

/// Cut off far out, since a long tail may have no mean.
double rough_mean(const LifeLaw& law) {
  const double far = law.quantile(Chance::of(0.9999));
  return far > 0 ? evaluate({.horizon = far}, law) : 0;
}

Forecaster::Rates rates_of(const SystemPlan& plan, const SystemPlan::Item& item) {
  Forecaster::Rates rates;
  if (item.life == none) return rates;
  const LifeLaw& life = plan.laws[item.life];
  if (item.repair != none) rates.mean_repair = rough_mean(plan.laws[item.repair]);
  if (item.renewal != none) rates.mean_renewal = rough_mean(plan.laws[item.renewal]);
  const double median = life.quantile({0.5, 0.5});
  rates.usual_life = std::min(item.renew_at, item.repair == none ? infinity : median);
  const double span = std::min(item.renew_at, median);
  if (std::isfinite(span)) rates.failures_per_time = life.hazard_after(0, span) / span;
  return rates;
}

}  // namespace

Forecaster::Forecaster(const SystemPlan& plan) : plan_(plan), turns_(plan), logic_(solve_roughly(plan)) {
  for (std::size_t index = 0; index < plan.items.size(); ++index) {
    const bool is_like_last = index > 0 && &plan.type_of(plan.items[index]) == &plan.type_of(plan.items[index - 1]);
    rates_.push_back(is_like_last ? rates_.back() : rates_of(plan, plan.items[index]));
  }
}

// An item that fails at the rate a and returns at the rate b is down after t with chance a / (a + b) (1 - exp(-(a + b)
// t)). Its rate is the mean over the stretch from its present age, or the usual one if it will be new again by then.
void Forecaster::forecast_item(const Stretch& stretch, std::size_t item, bool has_free_crew, Workspace& space) const {
  const SystemPlan::Item& plan = plan_.items[item];
  const Rates& rates = rates_[item];
  const double duration = stretch.duration;
  const double age = stretch.state.is_working(item) ? stretch.state.age(item) : 0;
  const bool starts_anew = duration > rates.usual_life || age + duration > plan.renew_at;
  const double rate =
      starts_anew ? rates.failures_per_time : plan_.laws[plan.life].hazard_after(age, duration) / duration;
  const double returns = has_free_crew ? 1 / std::max(rates.mean_repair, 1e-12 * duration) : 0;
  double down = rate > 0 ? 1 : 0;
  if (rate > 0 && rate < infinity) down = -std::expm1(-(rate + returns) * duration) * rate / (rate + returns);
  space.down[item] = Chance::of(std::min(down, 1.0));
  space.return_rates[item] = returns;
}

void Forecaster::add_renewal(const Stretch& stretch, std::size_t item, Workspace& space) const {
  const double renewal = rates_[item].mean_renewal;
  const double renew_at = plan_.items[item].renew_at;
  const SystemState& state = stretch.state;
  const bool is_due = state.is_working(item) ? state.age(item) + stretch.duration > renew_at : !state.is_failed(item);
  // One that is not due can become so, after a failure or a change-over.
  const double share = is_due ? std::min(1.0, renewal / std::min(stretch.duration, renewal + renew_at))
                              : 0.02 * renewal / (renewal + renew_at);
  const double failed = space.down[item].yes;
  space.return_rates[item] = (failed * space.return_rates[item] + share / renewal) / (failed + share);
  space.down[item] = Chance::of(std::min(failed + share, 1.0));
}

void Forecaster::fill(const Stretch& stretch, Workspace& space) const {
  const std::size_t items = rates_.size();
  space.down.assign(items + turns_.group_count(), Chance{0, 1});
  space.return_rates.assign(space.down.size(), 0);
  const auto takes_crew = [&](std::uint32_t item) { return plan_.items[item].repair != none; };
  const auto held_crews = static_cast<std::size_t>(std::count_if(stretch.held.begin(), stretch.held.end(), takes_crew));
  const bool has_free_crew = held_crews < plan_.crews && !stretch.is_rush;
  for (std::size_t item = 0; item < items; ++item) {
    const SystemPlan::Item& plan = plan_.items[item];
    if (plan.life == none || stretch.state.is_lost(item)) continue;
    const bool is_like_last = item > 0 && plan.life == plan_.items[item - 1].life &&
                              &plan_.type_of(plan) == &plan_.type_of(plan_.items[item - 1]) &&
                              stretch.state.is_working(item) && stretch.state.is_working(item - 1) &&
                              (plan_.is_exponential(plan) || stretch.state.age(item) == stretch.state.age(item - 1));
    if (is_like_last) {
      space.down[item] = space.down[item - 1];
      space.return_rates[item] = space.return_rates[item - 1];
    } else {
      forecast_item(stretch, item, has_free_crew, space);
    }
  }
  for (std::size_t place = stretch.next_fixed; place < plan_.fixed_items.size(); ++place)
    space.down[plan_.fixed_items[place]] = Chance::of(plan_.items[plan_.fixed_items[place]].failure);
  turns_.forecast(stretch.state, stretch.duration, space.down, space.return_rates, space.turns);
  for (std::size_t item = 0; item < items; ++item) {
    if (rates_[item].mean_renewal > 0) add_renewal(stretch, item, space);
  }
  for (const std::uint32_t item : stretch.held) {
    space.down[item] = {1, 0};
    space.return_rates[item] = 0;
  }
}

// The stops are those still going on at the end, and those that are over by then. The second kind end at the rate
// sum(b q dQ/dq), which one more evaluation gives as a difference.
Forecaster::Forecast Forecaster::ahead(const Stretch& stretch, Workspace& space) const {
  fill(stretch, space);
  const double down = logic_.probability(space.down).yes;
  const double fastest = *std::max_element(space.return_rates.begin(), space.return_rates.end());
  if (fastest * stretch.duration < 4) return {down, down * stretch.duration};
  const double moment = 1e-3 / fastest;
  for (std::size_t event = 0; event < space.down.size(); ++event)
    space.down[event] = Chance::of(std::min(1.0, space.down[event].yes * (1 + moment * space.return_rates[event])));
  const double flow = std::max(0.0, logic_.probability(space.down).yes - down) / moment;
  return {down + flow * stretch.duration, down * stretch.duration};
}

bool Forecaster::could_stop_for_renewals(const Stretch& stretch, std::span<const std::uint32_t> renewed,
                                         Workspace& space) const {
  space.down.assign(rates_.size() + turns_.group_count(), Chance{0, 1});
  for (const std::uint32_t item : stretch.held) space.down[item] = {1, 0};
  for (const std::uint32_t item : renewed) space.down[item] = {1, 0};
  return logic_.probability(space.down).yes > 0;
}

void Forecaster::guide(const Stretch& stretch, Workspace& space, Guidance& guidance) const {
  fill(stretch, space);
  const std::vector<Sensitivity> effects = logic_.sensitivities(space.down);
  const double down = total_chance(space.down[0], effects[0].given_event, effects[0].given_no_event).yes;
  guidance.effects.resize(rates_.size());
  guidance.lasting_failures = 0;
  for (std::size_t item = 0; item < rates_.size(); ++item) {
    const double lasts = 1 / (1 + space.return_rates[item] * stretch.duration);
    guidance.effects[item] = effects[item].birnbaum + down * lasts;
    if (down > 0 && plan_.items[item].life != none && stretch.state.is_working(item))
      guidance.lasting_failures += lasts * effects[item].birnbaum * space.down[item].yes / down;
  }
  turns_.add_change_over_effects(stretch.state, std::span(effects).subspan(rates_.size()), guidance.effects);
  count_orders(stretch.state, guidance.orders);
}

// A gate needs as many failures as it has inputs to lose, each at the mean need of those that are up. Going back down,
// a way through one input has that input's need in place of the mean.
void Forecaster::count_orders(const SystemState& state, std::vector<double>& orders) const {
  const auto& gates = plan_.layout->gates;
  // The three parts of `orders` are each gate's need, the mean need of its inputs, and the order of a way through it.
  const std::size_t size = gates.size();
  orders.assign(3 * size, 0);
  const std::span<double> need(orders.data(), size);
  const std::span<double> mean_input(orders.data() + size, size);
  const std::span<double> through(orders.data() + 2 * size, size);
  for (std::uint32_t index = 0; index < size; ++index) {
    const Layout::Gate& gate = gates[index];
    if (!state.is_up(index)) continue;
    double working = 0;
    double total = 0;
    for (const std::uint32_t input : gate.inputs) {
      working += state.is_up(input) ? 1 : 0;
      total += need[input];
    }
    mean_input[index] = working > 0 ? total / working : 0;
    const double to_lose = gate.form == Node::Form::standby ? working : working - gate.needed + 1;
    need[index] = gate.form == Node::Form::item ? 1 : to_lose * mean_input[index];
  }
  std::fill(through.begin(), through.end(), infinity);
  through.back() = need.back();
  for (std::size_t index = size; index-- > 0;) {
    for (const std::uint32_t input : gates[index].inputs)
      through[input] = std::min(through[input], through[index] - mean_input[index] + need[input]);
  }
  for (std::size_t item = 0; item < rates_.size(); ++item) {
    const double order = through[plan_.items[item].gate];
    orders[item] = std::isfinite(order) ? std::max(order, 1.0) : 1;
  }
  orders.resize(rates_.size());
}

}  // namespace rel
