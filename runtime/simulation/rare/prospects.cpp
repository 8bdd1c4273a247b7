#include "runtime/simulation/rare/prospects.hpp"

#include <numbers>

namespace rel {

std::pair<double, double> Prospects::next_repair(const SystemState& state) const {
  double rate = 0;
  double work = 0;
  for (std::size_t item = 0; item < plan_.items.size(); ++item) {
    const Forecaster::Rates& rates = forecaster_.rates(item);
    if (std::isinf(rates.mean_repair)) continue;
    rate += state.pace(item) * rates.failures_per_time;
    work += state.pace(item) * rates.failures_per_time * rates.mean_repair;
  }
  return {rate > 0 ? work / rate : infinity, rate};
}

// The reciprocals of the times add up, as they do for exponential laws.
double Prospects::time_for(const Branch& branch, double hazard, double other_crews) const {
  const SystemState& state = branch.state;
  double pace = other_crews > 0 ? other_crews / (hazard * next_repair(state).first) : 0;
  double first_in_line = infinity;
  bool has_set_end = false;
  for (const std::uint32_t item : branch.held) {
    if (state.is_lost(item)) continue;
    const double mean = forecaster_.rates(item).mean_repair;
    if (std::isinf(state.due(item))) {
      first_in_line = std::min(first_in_line, hazard * mean);
    } else if (forcing_.has_smooth_repair[item]) {
      const LifeLaw& law = plan_.laws[plan_.items[item].repair];
      const double spent = state.time_in_repair(item);
      const double log_left = std::max(law.log_reliability(spent) - hazard, -700.0);
      pace += 1 / std::max(law.quantile(chance_from_log(log_left).opposite()) - spent, 1e-6 * mean);
    } else {
      has_set_end = true;
    }
  }
  if (pace > 0) return 1 / pace;
  return has_set_end ? infinity : first_in_line;
}

// The branch's chance of a stop is F(t) averaged over the time t until a held item is back. It is taken at two times:
// a typical one, and, if n failures are needed, the one at which the repairs have gathered the hazard n. That is the
// peak of t^n exp(-H(t)), and Laplace's method gives it the weight sqrt(2 pi n) exp(-n). Where failures would pile up
// behind the crews, all the crews must be that slow, and nothing else is repaired meanwhile.
double Prospects::assess(Branch& branch, double counts_from, Forecaster::Workspace& space) const {
  const SystemState& state = branch.state;
  const double time_left = std::max(goal_.until - state.now(), 1e-100);
  double known_end = time_left;
  std::size_t held_crews = 0;
  for (const std::uint32_t item : branch.held) {
    if (std::isinf(state.due(item))) continue;
    ++held_crews;
    if (!forcing_.has_smooth_repair[item])
      known_end = std::min(known_end, std::max(state.due(item) - state.now(), 1e-100));
  }
  const double wait = counts_from - state.now();
  double work = 0;
  branch.soon = {};
  const auto add = [&](double duration, double weight, bool is_rush) {
    if (!(weight > 1e-200)) return;
    work += forecaster_.cost();
    const Forecaster::Forecast forecast =
        forecaster_.ahead({state, branch.held, branch.next_fixed, duration, is_rush}, space);
    branch.soon.stops += weight * (goal_.stops_at_failure ? std::min(forecast.stops, 1.0) : forecast.stops);
    branch.soon.downtime += weight * forecast.downtime;
  };
  const double typical = time_for(branch, 1, 0);
  const double first = std::min(typical, known_end);
  add(first, typical < known_end ? std::exp(-wait / typical) : 1 - wait / first, false);
  branch.cost = 1 + forcing_.event_rate * first / forecaster_.cost();

  const double failures = branch.order;
  const auto free_crews = static_cast<double>(plan_.crews - held_crews);
  const bool is_rush = forcing_.has_queue && failures > free_crews && (branch.counts() || !state.has_waiting_items());
  if (failures < 1.5) return work;
  const double peak = time_for(branch, failures, is_rush ? free_crews : 0);
  if (peak < known_end) {
    // In a rush, most of the repairs that do end are made up for by failures that would have come anyway.
    const double made_up = is_rush ? 0.8 * std::min(next_repair(state).second * peak, failures) : 0;
    add(peak, std::sqrt(2 * std::numbers::pi * failures) * std::exp(made_up - failures - wait / typical), is_rush);
    return work;
  }
  if (std::isfinite(peak) && (is_rush || known_end > first))
    add(known_end, std::exp(-failures * known_end / peak - wait / typical), is_rush);
  if (is_rush && known_end < time_left) {
    // A repair of a set length ends on time, and one more failure must make up for it.
    const auto [repair, rate] = next_repair(state);
    const double longer = std::min(known_end + repair / static_cast<double>(plan_.crews), time_left);
    add(longer, std::min(1.0, rate * longer / (failures + 1)), true);
  }
  return work;
}

}  // namespace rel
