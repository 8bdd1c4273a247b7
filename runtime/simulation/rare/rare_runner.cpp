// Importance sampling for any life laws, by forced failures and a weighted ensemble (Huber and Kim, 1996).
//
// Take any history that is at a stop, and mark some of its failures: those whose item is still down, those repaired in
// the present rush (since a crew was last idle), and all those of the items that are "forced only". The chance of the
// stop is a sum over the number of marked failures of an integral over their times and items, of their hazards, times
// the chance of the rest of the history. So:
//
// - A branch follows the natural laws, but forced-only items never fail in it. Its weight falls by their survival.
// - At a few drawn times it offers a child in which one item has failed. The child's weight is that item's hazard over
//   the density of the draw.
// - The repairs of marked failures are slowed down, since stops come during long ones. The weight falls to match, and
//   a child draws what is left of them afresh, so that only the time already spent is part of its state.
// - A branch counts what the system does only while no natural failure would be marked, and it ends when a forced one
//   no longer would be. Each history is then counted by exactly one line of branches.
//
// Children are gathered into a generation, and a fixed number of them go on, chosen by a forecast and reweighted. Only
// the forecast's ratios within one generation matter, so a deep way to fail is not starved by a shallow one, and a
// poor forecast costs time and biases nothing. One run is one whole ensemble, and runs are independent.
//
// Planned renewals have no hazard, so that several fall together is left to chance. A run reports the greatest weight
// that such a stop could have had, and the bounds allow for one.

#include "runtime/simulation/rare/rare_runner.hpp"

#include <numbers>
#include <utility>

#include "runtime/simulation/rare/forcing_plan.hpp"
#include "runtime/simulation/rare/generation.hpp"
#include "runtime/simulation/rare/proposals.hpp"
#include "runtime/simulation/rare/prospects.hpp"

namespace rel {
namespace {

constexpr std::uint32_t none = LawTable::none;
/// The children of a branch that sees few events.
constexpr double usual_children = 3;
/// The hazard of a held item's repair is divided by this. A lognormal tail needs more than an exponential one.
constexpr double slowing = 4;

class RareRunner final : public Runner {
public:
  RareRunner(const SystemPlan& plan, const Forecaster& forecaster, const RunGoal& goal, std::uint64_t seed)
      : plan_(plan),
        forecaster_(forecaster),
        goal_(goal),
        forcing_(plan, forecaster, goal),
        prospects_(plan, forecaster, forcing_, goal_),
        draws_(plan.laws, seed),
        path_{SystemState(plan, draws_, &forcing_.is_forced_only)},
        offered_(forcing_.strata),
        chosen_(forcing_.strata) {
    // The branches should take about as long as the first path does, as far as memory allows.
    const double most = std::clamp(8000 / static_cast<double>(plan.layout->gates.size()), 16.0, 512.0);
    population_ = std::clamp(forcing_.event_rate * goal.until / forecaster.cost(), 16.0, most);
  }

  RunResult run(std::uint64_t index, const RunGoal& /*goal*/) override {
    result_ = {};
    draws_.start_run(index);
    start();
    follow(population_ * usual_children);
    for (Forecaster::Forecast most_expected; !offered_.empty();) {
      std::swap(offered_, chosen_);
      offered_.clear();
      follow_generation(population_ * effort_for(chosen_.expected(), most_expected));
    }
    result_.lost_time = result_.downtime;
    return result_;
  }

private:
  void start() {
    path_.state.start(goal_.starts_mixed);
    path_.held.clear();
    path_.unforced = path_.next_fixed = 0;
    path_.spent_hazard = 0;
    path_.spent_hazard = -gathered_hazard(path_);
    path_.was_up = true;
    path_.has_forced_in_rush = path_.has_unforced_in_rush = false;
    path_.stratum = forcing_.untouched;
    path_.order = 0;
    prospects_.assess(path_, 0, space_);
    path_.later = {};
  }

  /// The share of the population that a generation gets, from its part in the whole. The cube root is generous to a
  /// part that looks small: one of a millionth is still followed in every sixth run.
  double effort_for(const Forecaster::Forecast& expected, Forecaster::Forecast& most_expected) const {
    most_expected = {std::max(most_expected.stops, expected.stops),
                     std::max(most_expected.downtime, expected.downtime)};
    const auto part = [](double next, double counted, double most) {
      return next > 0 ? next / (next + counted + 1e-9 * most) : 0;
    };
    double share = part(expected.stops, result_.stops, most_expected.stops);
    if (!goal_.stops_at_failure)
      share = std::max(share, part(expected.downtime, result_.downtime, most_expected.downtime));
    return std::max(std::cbrt(share), 0.05 / population_);
  }

  /// Systematic resampling: one random offset decides which branches round up.
  void follow_generation(double population) {
    const std::vector<double>& copies = chosen_.share_out(population, !goal_.stops_at_failure);
    double credit = draws_.stream.uniform();
    for (std::size_t index = 0; index < chosen_.size(); ++index) {
      credit += copies[index];
      while (credit >= 1) {
        credit -= 1;
        path_ = chosen_[index];
        path_.state.weight /= copies[index];
        path_.state.redraw_lives();
        follow(usual_children * std::min(std::sqrt(path_.cost), 5.0));
      }
    }
  }

  Stretch stretch() const { return {path_.state, path_.held, path_.next_fixed, std::max(end_ - began_, 1e-100)}; }

  const LifeLaw& life_of(std::size_t item) const { return plan_.laws[plan_.items[item].life]; }

  double gathered_hazard(const Branch& branch) const {
    double hazard = branch.spent_hazard;
    for (const std::uint32_t item : forcing_.forced_only) {
      const double age = branch.state.is_working(item) ? branch.state.age(item) : 0;
      if (age > 0) hazard -= life_of(item).log_reliability(age);
    }
    return hazard;
  }

  double chance_of(const Branch& branch) const { return branch.state.weight * std::exp(-gathered_hazard(branch)); }

  /// Counts the system's going down, once all the events of the moment have acted. True if that ends the branch.
  bool note_stop(Branch& branch) {
    const SystemState& state = branch.state;
    if (state.is_up() == branch.was_up || state.next_time() <= state.now()) return false;
    branch.was_up = state.is_up();
    if (branch.was_up) return false;
    if (branch.counts() && state.now() >= goal_.from) {
      const double chance = chance_of(branch);
      result_.stops += chance;
      if (goal_.stops_at_failure) result_.failed += chance;
    }
    return goal_.stops_at_failure;
  }

  /// The hazard that the slowed repairs gather by `time`, from when the path began.
  double slowed_hazard(double time) const {
    double hazard = 0;
    for (const SlowedRepair& repair : slowed_) hazard += repair.law->hazard_after(repair.spent, time - began_);
    return hazard;
  }

  void move_to(double time) {
    path_.state.wait_until(time);
    if (slowed_.empty()) return;
    const double hazard = slowed_hazard(time);
    path_.state.weight *= std::exp(-(1 - 1 / slowing) * (hazard - std::exchange(slowed_so_far_, hazard)));
  }

  void pass_time(double time) {
    const double from = std::max(path_.state.now(), goal_.from);
    if (!path_.was_up && path_.counts() && time > from) {
      // The weight falls meanwhile, and its value at a random moment stands for its mean.
      move_to(std::lerp(from, time, draws_.stream.uniform()));
      result_.downtime += chance_of(path_) * (time - from);
    }
    move_to(time);
  }

  /// Draws what is left of the held items' repairs, and so finds how far the path is followed.
  void begin_path() {
    SystemState& state = path_.state;
    state.favours_failure = false;
    began_ = state.now();
    unforced_at_start_ = path_.unforced;
    slowed_.clear();
    slowed_so_far_ = 0;
    end_ = goal_.until;
    double guess = infinity;
    std::size_t held_crews = 0;
    for (const std::uint32_t item : path_.held) {
      if (std::isinf(state.due(item))) {
        guess = std::min(guess, state.next_time() + slowing * forecaster_.rates(item).mean_repair);
        continue;
      }
      ++held_crews;
      if (forcing_.has_smooth_repair[item] && state.due(item) > began_) {
        const LifeLaw& law = plan_.laws[plan_.items[item].repair];
        const double spent = state.time_in_repair(item);
        state.set_due(item, began_ + std::max(0.0, law.time_to_hazard(spent, slowing * draws_.stream.exponential())));
        slowed_.push_back({item, &law, spent});
      }
      end_ = std::min(end_, state.due(item));
    }
    // An item that is next in line for a crew has no end yet, and the forks must not be spread over the whole run.
    if (held_crews == 0 && guess > began_) end_ = std::min(end_, guess);
  }

  /// Follows `path_` to its end, and offers about so many children.
  void follow(double children) {
    SystemState& state = path_.state;
    begin_path();
    if (note_stop(path_)) return;
    count_events(2 * forecaster_.cost());
    forecaster_.guide(stretch(), space_, guidance_);
    if (!forcing_.can_be_in_renewal.empty() && (path_.stratum != forcing_.untouched || !forcing_.has_fixed_timetable) &&
        forecaster_.could_stop_for_renewals(stretch(), forcing_.can_be_in_renewal, space_))
      result_.left_to_chance = std::max(result_.left_to_chance, chance_of(path_));
    const auto count = static_cast<std::size_t>(std::lround(children));
    if (path_.next_fixed < plan_.fixed_items.size()) offer_fixed_failures(count);
    const double length = end_ - began_;
    fork_rate_ = static_cast<double>(count) / length;
    const TimeProposal times = propose_times(length);
    forks_.clear();
    const double offset = draws_.stream.uniform();
    for (std::size_t fork = 0; fork < count && length > 0; ++fork)
      forks_.push_back(times.draw((static_cast<double>(fork) + offset) / static_cast<double>(count)));
    std::sort(forks_.rbegin(), forks_.rend());
    // Steps of the golden ratio spread the choices of items evenly over the forks.
    double place = draws_.stream.uniform();
    while (!note_stop(path_)) {
      if (!forks_.empty() && std::min(began_ + forks_.back(), end_) <= state.next_time()) {
        pass_time(std::min(began_ + forks_.back(), end_));
        place = std::fmod(place + std::numbers::phi, 1);
        offer_forced_failure(static_cast<double>(count) * times.density(forks_.back()), place);
        forks_.pop_back();
      } else if (state.next_time() > end_) {
        pass_time(end_);
        if (end_ < goal_.until) offer(offered_.add(path_));
        return;
      } else if (!take_event()) {
        return;
      }
    }
  }

  TimeProposal propose_times(double length) {
    const SystemState& state = path_.state;
    // Forks come early where later failures need the time, and where the weight falls fast.
    const double falling = slowed_.empty() ? 0 : (1 - 1 / slowing) * std::min(slowed_hazard(end_), 50.0);
    double haste = std::max(guidance_.lasting_failures - 1, falling);
    items_.clear();
    for (std::uint32_t item = 0; item < plan_.items.size() && length > 0; ++item) {
      const double exposure = plan_.items[item].life == none ? 0 : state.pace(item) * length;
      if (exposure == 0) continue;
      const bool is_forced_only = forcing_.is_forced_only[item];
      if (plan_.is_exponential(plan_.items[item])) {
        if (is_forced_only) haste += life_of(item).hazard_after(0, exposure);
        continue;
      }
      // Over a stretch that is short beside the age, the hazard is all but flat.
      if (exposure < 0.02 * state.age(item)) continue;
      const double hazard = life_of(item).hazard_after(state.age(item), exposure);
      if (is_forced_only || hazard < 1) items_.add(item, -std::expm1(-hazard), guidance_.effects[item]);
    }
    if (items_.empty()) return {length, haste, std::nullopt};
    const ItemProposal::Choice ageing = items_.choose(draws_.stream.uniform());
    return {length, haste,
            TimeProposal::Ageing{&life_of(ageing.item), state.age(ageing.item), state.pace(ageing.item), ageing.mass}};
  }

  /// Carries out the next timed event. False if the path goes no further, or goes on in the next generation.
  bool take_event() {
    SystemState& state = path_.state;
    count_events(1);
    pass_time(state.next_time());
    const auto item = static_cast<std::uint32_t>(state.next_item());
    if (!state.is_working(item)) return take_return(item);
    if (state.will_be_renewed(item)) {
      if (forcing_.is_forced_only[item]) path_.spent_hazard -= life_of(item).log_reliability(state.age(item));
      state.step();
      return true;
    }
    const double natural_share = share_left_to_nature(item);
    state.step();
    if (natural_share > 0) {
      Branch& child = offered_.add(path_);
      child.state.weight *= natural_share;
      hold(child, item);
    }
    ++path_.unforced;
    return !is_doomed(path_);
  }

  bool take_return(std::uint32_t item) {
    SystemState& state = path_.state;
    const auto is_waiting = [&](std::uint32_t one) { return !state.is_lost(one) && std::isinf(state.due(one)); };
    const auto waiting = std::find_if(path_.held.begin(), path_.held.end(), is_waiting);
    const std::uint32_t first_waiting = waiting == path_.held.end() ? none : *waiting;
    const bool was_failed = state.is_failed(item);
    const bool rush_goes_on = state.has_waiting_items();
    const auto is_this = [&](const SlowedRepair& repair) { return repair.item == item; };
    if (std::any_of(slowed_.begin(), slowed_.end(), is_this)) state.weight *= slowing;
    state.step();
    const bool was_held = was_failed && std::erase(path_.held, item) > 0;
    if (was_failed && !was_held) {
      --path_.unforced;
      path_.has_unforced_in_rush = true;
    }
    if (was_held && !forcing_.is_forced_only[item]) path_.has_forced_in_rush = true;
    if (!rush_goes_on && path_.has_forced_in_rush) return false;
    if (!rush_goes_on) path_.has_unforced_in_rush = false;
    if (was_held) ++path_.order;
    if (was_held && !rush_goes_on) path_.stratum = forcing_.restored;
    // A held item whose repair begins now is slowed from the next generation on.
    const bool is_milestone = was_held || (first_waiting != none && !is_waiting(first_waiting));
    if (is_milestone) offer(offered_.add(path_));
    return !is_milestone;
  }

  /// The held items whose return ends the branch, or binds it to the rush.
  std::size_t ordinary_held(const Branch& branch) const {
    const auto is_ordinary = [&](std::uint32_t item) { return !forcing_.is_forced_only[item]; };
    return static_cast<std::size_t>(std::count_if(branch.held.begin(), branch.held.end(), is_ordinary));
  }

  /// A natural failure stays marked until the rush is over. That is too late for a branch that ends with the rush, as
  /// one does that holds an item for every crew.
  bool is_doomed(const Branch& branch) const {
    return !branch.counts() && (branch.has_forced_in_rush || ordinary_held(branch) >= plan_.crews);
  }

  /// Where an item's hazard has a high peak, forks would seldom meet it, and then with a huge weight. So they stand for
  /// the hazard up to a cap, and the item's natural failures stand for the rest.
  double hazard_cap(std::size_t item) const {
    if (forcing_.is_forced_only[item]) return infinity;
    return std::max(4 * fork_rate_, 10 * forecaster_.rates(item).failures_per_time);
  }

  double hazard_of(std::size_t item) const {
    const double pace = plan_.items[item].life == none ? 0 : path_.state.pace(item);
    return pace > 0 ? pace * life_of(item).hazard(path_.state.age(item)) : 0;
  }

  double share_left_to_nature(std::size_t item) const { return std::max(0.0, 1 - hazard_cap(item) / hazard_of(item)); }

  /// `density` is the mean number of forks per unit of time here.
  void offer_forced_failure(double density, double place) {
    items_.clear();
    for (std::uint32_t item = 0; item < plan_.items.size(); ++item)
      items_.add(item, std::min(hazard_of(item), hazard_cap(item)), guidance_.effects[item]);
    if (items_.empty()) return;
    const ItemProposal::Choice choice = items_.choose(place);
    Branch& child = offered_.add(path_);
    child.state.weight *= choice.mass / (density * choice.chance);
    force(child, choice.item);
  }

  /// Items of fixed reliability are decided in order. A child has the first of those left that is down, and the path
  /// goes on with none.
  void offer_fixed_failures(std::size_t count) {
    items_.clear();
    double none_down = 1;
    for (std::size_t place = path_.next_fixed; place < plan_.fixed_items.size(); ++place) {
      const std::uint32_t item = plan_.fixed_items[place];
      items_.add(static_cast<std::uint32_t>(place), none_down * plan_.items[item].failure, guidance_.effects[item]);
      none_down *= 1 - plan_.items[item].failure;
    }
    const double offset = draws_.stream.uniform();
    for (std::size_t index = 0; index < count && !items_.empty(); ++index) {
      const ItemProposal::Choice choice =
          items_.choose((static_cast<double>(index) + offset) / static_cast<double>(count));
      Branch& child = offered_.add(path_);
      child.state.weight *= choice.mass / (static_cast<double>(count) * choice.chance);
      child.next_fixed = choice.item + 1;
      force(child, plan_.fixed_items[choice.item]);
    }
    path_.state.weight *= none_down;
    path_.next_fixed = plan_.fixed_items.size();
  }

  void force(Branch& child, std::uint32_t item) {
    if (forcing_.is_forced_only[item] && plan_.items[item].life != none)
      child.spent_hazard -= life_of(item).log_reliability(child.state.age(item));
    child.state.favours_failure = true;
    child.state.fail(item);
    hold(child, item);
  }

  /// Marks an item's failure in the latest child, and offers that child.
  void hold(Branch& child, std::uint32_t item) {
    const bool is_on_course = child.stratum == forcing_.untouched || child.stratum == forcing_.link_of[item];
    if (child.stratum != forcing_.restored) child.stratum = is_on_course ? forcing_.link_of[item] : forcing_.mixed;
    child.order = guidance_.orders[item] - 1 + static_cast<double>(unforced_at_start_);
    child.held.push_back(item);
    if (forcing_.is_forced_only[item] && !child.state.is_lost(item)) {
      // Once it is back, the child has much the same prospects as its parent.
      const double share = (end_ - child.state.now()) / (end_ - began_);
      child.later = {path_.later.stops + share * path_.soon.stops, path_.later.downtime + share * path_.soon.downtime};
    }
    offer(child);
  }

  /// Counts the stop that the latest child may have made, and keeps it for the next generation if it can count more.
  void offer(Branch& child) {
    const SystemState& state = child.state;
    count_events(2);
    double counts_from = std::max(state.now(), goal_.from);
    for (std::uint32_t item = 0; item < plan_.items.size() && child.unforced > 0; ++item) {
      if (state.is_failed(item) && std::isfinite(state.due(item)) &&
          std::find(child.held.begin(), child.held.end(), item) == child.held.end())
        counts_from = std::max(counts_from, state.due(item));
    }
    const bool has_time = counts_from < goal_.until || child.next_fixed < plan_.fixed_items.size();
    const bool goes_on = !note_stop(child) && has_time && !is_doomed(child);
    child.chance = goes_on ? chance_of(child) : 0;
    if (!(child.chance > 0)) {
      offered_.drop_last();
      return;
    }
    const auto is_lost = [&](std::uint32_t item) { return state.is_lost(item); };
    if (child.has_forced_in_rush || ordinary_held(child) > 0 ||
        std::all_of(child.held.begin(), child.held.end(), is_lost))
      child.later = {};
    count_events(prospects_.assess(child, counts_from, space_));
  }

  void count_events(double events) {
    result_.events += events - 1;
    count_event(result_, ticks_);
  }

  const SystemPlan& plan_;
  const Forecaster& forecaster_;
  RunGoal goal_;
  ForcingPlan forcing_;
  Prospects prospects_;
  RunDraws draws_;
  double population_ = 0;
  RunResult result_;
  std::uint32_t ticks_ = 0;

  /// The branch that is being followed, from when and until when, and with how many forks per unit of time.
  Branch path_;
  double began_ = 0;
  double end_ = 0;
  double fork_rate_ = 0;
  /// These must be back before anything counts, so they are no help towards a stop.
  std::size_t unforced_at_start_ = 0;
  struct SlowedRepair {
    std::uint32_t item;
    const LifeLaw* law;
    /// How long it had lasted at `began_`.
    double spent;
  };
  std::vector<SlowedRepair> slowed_;
  double slowed_so_far_ = 0;
  Forecaster::Guidance guidance_;
  /// The times of its forks still to come, counted from `began_`, the earliest last.
  std::vector<double> forks_;

  Generation offered_;
  Generation chosen_;
  Forecaster::Workspace space_;
  ItemProposal items_;
};

}  // namespace

std::unique_ptr<Runner> make_rare_runner(const SystemPlan& plan, const Forecaster& forecaster, const RunGoal& goal,
                                         std::uint64_t seed) {
  return std::make_unique<RareRunner>(plan, forecaster, goal, seed);
}

}  // namespace rel
