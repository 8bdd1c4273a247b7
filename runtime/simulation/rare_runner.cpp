#include <deque>

#include "runtime/simulation/system_state.hpp"

namespace rel {
namespace {

/// Importance sampling for any life laws. A run follows its natural path, but whenever no repair is under way it also
/// branches: a failure is forced, further ones are favoured over repairs, and the branch is followed until all is
/// repaired. The branches' weighted failures and downtime stand for the natural path's. Weights never compound from one
/// repair cycle to the next, so a long horizon does no harm.
class RareRunner final : public Runner {
public:
  RareRunner(const SystemPlan& plan, std::uint64_t seed)
      : plan_(plan), draws_(plan.laws, seed), hazards_(plan.items.size()) {
    states_.emplace_back(plan_, draws_, false);
  }

  RunResult run(std::uint64_t index, const RunGoal& goal) override {
    goal_ = goal;
    result_ = {};
    draws_.start_run(index);
    SystemState& state = states_.front();
    state.favours_failure = true;
    state.start();
    if (!note_stop(state, true)) follow(0);
    result_.lost_time = result_.downtime;
    return result_;
  }

private:
  /// The stretch up to the next timed event, and the chance of a failure within it.
  struct Window {
    double end;
    bool is_last;
    double chance;
  };
  struct Failure {
    std::size_t item;
    double time;
  };

  Window open_window(const SystemState& state) {
    count_event(result_, ticks_);
    const double end = std::min(state.next_time(), goal_.until);
    double total = 0;
    for (std::size_t item = 0; item < hazards_.size(); ++item) {
      const std::uint32_t life = plan_.items[item].life;
      total += hazards_[item] =
          life != LawTable::none && state.pace(item) > 0
              ? plan_.laws[life].hazard_after(state.age(item), state.pace(item) * (end - state.now()))
              : 0;
    }
    return {end, state.next_time() > goal_.until, -std::expm1(-total)};
  }

  /// The first failure in a window, given that there is one. The lowest-numbered item that fails is picked, and those
  /// after it are free to fail or not.
  Failure natural_failure(const SystemState& state, const Window& window) {
    double place = draws_.stream.uniform();
    double earlier = 0;
    std::size_t first = 0;
    for (std::size_t item = 0; item < hazards_.size() && place > 0; earlier += hazards_[item++]) {
      if (hazards_[item] <= 0) continue;
      first = item;
      place -= std::exp(-earlier) * -std::expm1(-hazards_[item]) / window.chance;
    }
    const auto at = [&](std::size_t item, double hazard) {
      return Failure{item, std::min(window.end, state.now() + plan_.laws[plan_.items[item].life].time_to_hazard(
                                                                  state.age(item), hazard) /
                                                                  state.pace(item))};
    };
    Failure failure = at(first, -std::log1p(draws_.stream.uniform() * std::expm1(-hazards_[first])));
    for (std::size_t item = first + 1; item < hazards_.size(); ++item) {
      const double hazard = hazards_[item] > 0 ? draws_.stream.exponential() : infinity;
      if (const Failure other = hazard < hazards_[item] ? at(item, hazard) : failure; other.time < failure.time)
        failure = other;
    }
    return failure;
  }

  /// A failure at its natural time, whose item is picked evenly half the time, so that reliable items get their turn.
  /// Naturally, each item's chance to be the one is in proportion to its hazard at that moment.
  Failure balanced_failure(SystemState& state, const Window& window) {
    Failure failure = natural_failure(state, window);
    double total = 0;
    double exposed = 0;
    for (std::size_t item = 0; item < hazards_.size(); ++item) {
      if (hazards_[item] <= 0) continue;
      const double pace = state.pace(item);
      hazards_[item] =
          pace * plan_.laws[plan_.items[item].life].hazard(state.age(item) + pace * (failure.time - state.now()));
      total += hazards_[item];
      exposed += hazards_[item] > 0 ? 1 : 0;
    }
    if (!(total > 0 && total < infinity)) return failure;
    double place = draws_.stream.uniform();
    double correction = 1;
    for (std::size_t item = 0; item < hazards_.size() && place > 0; ++item) {
      if (hazards_[item] <= 0) continue;
      const double natural = hazards_[item] / total;
      const double sampled = (natural + 1 / exposed) / 2;
      failure.item = item;
      correction = natural / sampled;
      place -= sampled;
    }
    state.weight *= correction;
    return failure;
  }

  /// Counts the system's going down. True if that ends the path.
  bool note_stop(const SystemState& state, bool was_up) {
    if (!was_up || state.is_up()) return false;
    if (state.now() >= goal_.from) result_.stops += state.weight;
    if (goal_.stops_at_failure) result_.failed += state.weight;
    return goal_.stops_at_failure;
  }

  void note_downtime(const SystemState& state, double until) {
    if (!state.is_up()) result_.downtime += state.weight * overlap(state.now(), until, goal_.from, goal_.until);
  }

  /// The natural path, from a state with no repair under way, until the end or until an item is lost for good.
  void follow(std::size_t depth) {
    if (states_.size() == depth + 1) states_.emplace_back(plan_, draws_, false);
    SystemState& state = states_[depth];
    const std::size_t lost = state.lost();
    for (state.favours_failure = false; state.lost() == lost;) {
      const bool is_quiet = state.under_repair() == 0;
      Window window = open_window(state);
      if (is_quiet && window.chance > 0) {
        branch(depth + 1, window);
        window = open_window(state);
      }
      const bool was_up = state.is_up();
      const bool fails = draws_.stream.uniform() < window.chance;
      const Failure failure = fails ? natural_failure(state, window) : Failure{0, window.end};
      if (is_quiet) note_downtime(state, failure.time);
      if (!fails && window.is_last) return;
      fails ? state.fail(failure.item, failure.time) : state.step();
      // What follows a failure has been counted by the branch.
      if (is_quiet && !fails ? note_stop(state, was_up) : goal_.stops_at_failure && !state.is_up()) return;
    }
  }

  void branch(std::size_t depth, Window window) {
    SystemState& state = states_[depth] = states_[depth - 1];
    const std::size_t lost = state.lost();
    state.favours_failure = true;
    for (bool is_first = true; is_first || state.under_repair() > 0; is_first = false) {
      if (!is_first) window = open_window(state);
      const bool was_up = state.is_up();
      // In the last window, a system that is up and has no more failures adds nothing, so a failure can be forced.
      const double sampled = is_first || (was_up && window.is_last) ? 1
                             : was_up                               ? std::max(window.chance, 0.5)
                                                                    : window.chance;
      const bool fails = window.chance > 0 && draws_.stream.uniform() < sampled;
      if (window.chance > 0) state.weight *= fails ? window.chance / sampled : (1 - window.chance) / (1 - sampled);
      const Failure failure = !fails   ? Failure{0, window.end}
                              : was_up ? balanced_failure(state, window)
                                       : natural_failure(state, window);
      if (!is_first) note_downtime(state, failure.time);
      if ((!fails && window.is_last) || state.weight == 0) return;
      fails ? state.fail(failure.item, failure.time) : state.step();
      if (note_stop(state, was_up)) return;
    }
    if (state.lost() > lost) follow(depth);
  }

  const SystemPlan& plan_;
  RunDraws draws_;
  /// The path and the branches that lead to the present one.
  std::deque<SystemState> states_;
  std::vector<double> hazards_;
  RunGoal goal_;
  RunResult result_;
  std::uint32_t ticks_ = 0;
};

}  // namespace

std::unique_ptr<Runner> make_rare_runner(const SystemPlan& plan, std::uint64_t seed) {
  constexpr std::size_t most_items = 1000;
  const auto is_smooth = [&](const SystemPlan::Item& item) {
    return item.life == LawTable::none ||
           (plan.laws[item.life].corners().empty() && plan.laws[item.life].failed_by(0).yes < 1e-12);
  };
  if (plan.items.size() > most_items || !std::all_of(plan.items.begin(), plan.items.end(), is_smooth)) return nullptr;
  return std::make_unique<RareRunner>(plan, seed);
}

}  // namespace rel
