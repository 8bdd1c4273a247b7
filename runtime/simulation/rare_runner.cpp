#include <deque>

#include "runtime/simulation/outlook.hpp"

namespace rel {
namespace {

/// Importance sampling for any life laws. Every path follows the natural laws, and between any two events it also
/// branches with a forced failure. A branch holds the items whose failures were forced, and ends when one is repaired.
/// It counts what the system does while exactly those items are failed, so each outcome belongs to one branch.
/// Branches are thinned or multiplied by their outlook. Weights change only at a branching, so neither a long horizon
/// nor a slow repair beside fast ones makes them compound.
class RareRunner final : public Runner {
public:
  RareRunner(const SystemPlan& plan, const Outlook& outlook, std::uint64_t seed)
      : plan_(plan), outlook_(outlook), draws_(plan.laws, seed), hazards_(plan.items.size()) {
    states_.emplace_back(plan_, draws_, false);
  }

  RunResult run(std::uint64_t index, const RunGoal& goal) override {
    if (goal.until != goal_.until || goal.from != goal_.from || goal.stops_at_failure != goal_.stops_at_failure)
      aim(goal);
    goal_.branching = goal.branching;
    result_ = {};
    draws_.start_run(index);
    SystemState& state = states_.front();
    state.favours_failure = true;
    state.start();
    down_from_start_ = state.failed();
    if (!note_stop(state, true)) follow(state);
    result_.lost_time = result_.downtime;
    return result_;
  }

private:
  static constexpr double fewest_copies = 0.02;
  static constexpr double most_copies = 64;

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

  bool counts(const SystemState& state) const { return state.failed() == down_from_start_ + held_.size(); }

  /// Counts the system's going down. True if that ends the path.
  bool note_stop(const SystemState& state, bool was_up) {
    if (!was_up || state.is_up()) return false;
    if (counts(state) && state.now() >= goal_.from) result_.stops += state.weight;
    if (counts(state) && goal_.stops_at_failure) result_.failed += state.weight;
    return goal_.stops_at_failure;
  }

  /// What a forecast promises, in stops.
  double promise(const Outlook::Forecast& forecast, double duration) const {
    const double stops = forecast.down + duration * forecast.flow;
    return goal_.stops_at_failure ? std::min(stops, 1.0) : stops + forecast.down * duration / usual_downtime_;
  }

  /// Aims at about as many branches that reach a stop as the items fail in a run.
  void aim(const RunGoal& goal) {
    goal_ = goal;
    const Outlook::Forecast whole = outlook_.ahead(nullptr, {}, goal.until, chances_);
    usual_downtime_ = whole.down > 0 ? std::min(goal.until, whole.down / whole.flow) : goal.until;
    promise_per_copy_ = promise(whole, goal.until - goal.from) / std::max(4.0, whole.item_failures);
  }

  /// How many times over a new branch is worth following; zero only if it can never count anything.
  double copies_of(const SystemState& state) {
    double end = goal_.until;
    double guessed_end = end;
    for (const std::uint32_t item : held_) {
      end = std::min(end, state.due(item));
      if (std::isinf(state.due(item)))
        guessed_end = std::min(guessed_end, state.next_time() + outlook_.mean_repair(item));
    }
    double start = std::max(state.now(), goal_.from);
    for (std::uint32_t item = 0; item < hazards_.size() && !counts(state); ++item) {
      if (!state.is_failed(item) || plan_.items[item].life == LawTable::none ||
          std::find(held_.begin(), held_.end(), item) != held_.end())
        continue;
      if (state.is_lost(item) || std::isfinite(state.due(item))) start = std::max(start, state.due(item));
    }
    if (start >= end) return 0;
    const double duration = std::min(end, guessed_end) - state.now();
    if (!(duration > 0 && promise_per_copy_ > 0)) return 0.5;
    const Outlook::Forecast forecast = outlook_.ahead(&state, held_, duration, chances_);
    const double useful = std::max(state.now() + duration - start, end > guessed_end ? duration / 4 : 0);
    const double promised = state.weight * promise(forecast, useful);
    // A long branch costs more, and its own branches make up for its fewer copies.
    const double copies = goal_.branching * promised / promise_per_copy_ / std::sqrt(1 + forecast.item_failures);
    return copies > fewest_copies ? std::min(copies, most_copies) : fewest_copies;
  }

  void follow(SystemState& state) {
    const auto is_failed = [&](std::uint32_t item) { return state.is_failed(item); };
    for (state.favours_failure = false; std::all_of(held_.begin(), held_.end(), is_failed);) {
      const Window window = open_window(state);
      const bool fails = draws_.stream.uniform() < window.chance;
      const Failure failure = fails ? natural_failure(state, window) : Failure{0, window.end};
      if (window.chance > 0) branch(state, window);
      const bool was_up = state.is_up();
      if (!was_up && counts(state))
        result_.downtime += state.weight * overlap(state.now(), failure.time, goal_.from, goal_.until);
      if (!fails && window.is_last) return;
      fails ? state.fail(failure.item, failure.time) : state.step();
      // A natural failure is never counted here, since it is not held.
      if (note_stop(state, was_up)) return;
    }
  }

  /// Deep failures need the first repairs to be long, so some are drawn again with a quarter of the hazard.
  void stretch_repair(SystemState& state, std::size_t item) {
    constexpr double share = 0.3;
    constexpr double stretch = 4;
    if (held_.size() >= 2 || std::isinf(state.due(item))) return;
    const double hazard = draws_.stream.exponential() * (draws_.stream.uniform() < share ? stretch : 1);
    state.weight /= 1 - share + share / stretch * std::exp(hazard - hazard / stretch);
    const double repair = plan_.laws[plan_.items[item].repair].quantile(chance_from_log(-hazard).opposite());
    state.set_due(item, state.now() + std::max(repair, 0.0));
  }

  void branch(const SystemState& parent, const Window& window) {
    const std::size_t place = 2 * held_.size() + 1;
    while (states_.size() < place + 2) states_.emplace_back(plan_, draws_, false);
    SystemState& state = states_[place] = parent;
    state.favours_failure = true;
    state.weight *= window.chance;
    const Failure failure = balanced_failure(state, window);
    state.fail(failure.item, failure.time);
    stretch_repair(state, failure.item);
    held_.push_back(static_cast<std::uint32_t>(failure.item));
    const double copies = note_stop(state, parent.is_up()) || state.weight == 0 ? 0 : copies_of(state);
    state.weight /= copies > 0 ? copies : 1;
    for (auto left = static_cast<int>(copies + draws_.stream.uniform()); left > 0; --left)
      follow(left == 1 ? state : states_[place + 1] = state);
    held_.pop_back();
  }

  const SystemPlan& plan_;
  const Outlook& outlook_;
  RunDraws draws_;
  /// The path, and two places for each branch on the way to the present one.
  std::deque<SystemState> states_;
  std::vector<std::uint32_t> held_;
  std::size_t down_from_start_ = 0;
  std::vector<double> hazards_;
  std::vector<Chance> chances_;
  RunGoal goal_{.until = -1};
  double usual_downtime_ = 0;
  double promise_per_copy_ = 0;
  RunResult result_;
  std::uint32_t ticks_ = 0;
};

}  // namespace

bool suits_rare_runner(const SystemPlan& plan) {
  constexpr std::size_t most_items = 1000;
  const auto& gates = plan.layout->gates;
  const bool may_stick = std::any_of(gates.begin(), gates.end(), [](const Layout::Gate& gate) {
    return gate.form == Node::Form::standby && gate.node->switch_works < 1;
  });
  const auto can_follow = [&](const SystemPlan::Item& item) {
    return item.life == LawTable::none ||
           (plan.laws[item.life].corners().empty() && plan.laws[item.life].failed_by(0).yes < 1e-12 &&
            !(may_stick && item.renewal != LawTable::none));
  };
  return plan.items.size() <= most_items && plan.layout->is_coherent && plan.stocks.empty() &&
         std::all_of(plan.items.begin(), plan.items.end(), can_follow);
}

std::unique_ptr<Runner> make_rare_runner(const SystemPlan& plan, const Outlook& outlook, std::uint64_t seed) {
  return std::make_unique<RareRunner>(plan, outlook, seed);
}

}  // namespace rel
