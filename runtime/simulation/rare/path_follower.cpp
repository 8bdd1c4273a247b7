#include "runtime/simulation/rare/path_follower.hpp"

#include <numbers>
#include <utility>

namespace rel {
namespace {

constexpr std::uint32_t none = LawTable::none;
/// The hazard of a held item's repair is divided by this. A lognormal tail needs more than an exponential one.
constexpr double slowing = 4;

}  // namespace

PathFollower::PathFollower(const SystemPlan& plan, const Forecaster& forecaster, const ForcingPlan& forcing,
                           const RunGoal& goal, RunDraws& draws, Generation& offered, RunResult& result)
    : plan_(plan),
      forecaster_(forecaster),
      forcing_(forcing),
      goal_(goal),
      prospects_(plan, forecaster, forcing, goal),
      draws_(draws),
      offered_(offered),
      result_(result),
      path_{SystemState(plan, draws, &forcing.is_forced_only)} {}

void PathFollower::follow_from_start(std::size_t children) {
  path_.state.start(goal_.starts_mixed);
  path_.held.clear();
  path_.kept = path_.unforced = path_.next_fixed = 0;
  path_.spent_hazard = 0;
  path_.spent_hazard = -gathered_hazard(path_);
  path_.was_up = true;
  path_.has_forced_in_rush = path_.has_unforced_in_rush = false;
  path_.stratum = forcing_.untouched;
  path_.order = 0;
  prospects_.assess(path_, 0, space_);
  path_.later = {};
  follow(children);
}

void PathFollower::follow_copy(const Branch& branch, double copies, std::size_t children) {
  path_ = branch;
  path_.state.weight /= copies;
  path_.state.redraw_lives();
  follow(children);
}

Stretch PathFollower::stretch() const {
  return {path_.state, path_.held, path_.next_fixed, std::max(end_ - began_, 1e-100)};
}

const LifeLaw& PathFollower::life_of(std::size_t item) const { return plan_.laws[plan_.items[item].life]; }

double PathFollower::gathered_hazard(const Branch& branch) const {
  double hazard = branch.spent_hazard;
  for (const std::uint32_t item : forcing_.forced_only) {
    const double age = branch.state.is_working(item) ? branch.state.age(item) : 0;
    if (age > 0) hazard -= life_of(item).log_reliability(age);
  }
  return hazard;
}

double PathFollower::chance_of(const Branch& branch) const {
  return branch.state.weight * std::exp(-gathered_hazard(branch));
}

/// Counts the system's going down, once all the events of the moment have acted. True if that ends the branch.
bool PathFollower::note_stop(Branch& branch) {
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
double PathFollower::slowed_hazard(double time) const {
  double hazard = 0;
  // A very short repair ends later than was drawn, by rounding, and must not gather more for that.
  for (const SlowedRepair& repair : slowed_)
    hazard += std::min(repair.law->hazard_after(repair.spent, time - began_), repair.hazard_at_end);
  // A law with an end has an infinite hazard there, and the weight is nil well before.
  return std::min(hazard, 1e4);
}

void PathFollower::move_to(double time) {
  path_.state.wait_until(time);
  if (slowed_.empty()) return;
  const double hazard = slowed_hazard(time);
  path_.state.weight *= std::exp(-(1 - 1 / slowing) * (hazard - std::exchange(slowed_so_far_, hazard)));
}

void PathFollower::pass_time(double time) {
  const double from = std::max(path_.state.now(), goal_.from);
  if (!path_.was_up && path_.counts() && time > from) {
    // The weight falls meanwhile, and its value at a random moment stands for its mean.
    move_to(std::lerp(from, time, draws_.stream.uniform()));
    result_.downtime += chance_of(path_) * (time - from);
  }
  move_to(time);
}

/// Draws what is left of the held items' repairs, and so finds how far the path is followed.
void PathFollower::begin_path() {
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
      const double hazard = slowing * draws_.stream.exponential();
      state.set_due(item, std::max(began_ + law.time_to_hazard(spent, hazard), std::nextafter(began_, infinity)));
      slowed_.push_back({item, &law, spent, hazard});
    }
    end_ = std::min(end_, state.due(item));
  }
  // An item that is next in line for a crew has no end yet, and the forks must not be spread over the whole run.
  if (held_crews == 0 && guess > began_) end_ = std::min(end_, guess);
}

/// Follows `path_` to its end, and offers so many children by force.
void PathFollower::follow(std::size_t count) {
  SystemState& state = path_.state;
  begin_path();
  if (note_stop(path_)) return;
  count_events(2 * forecaster_.cost());
  forecaster_.guide(stretch(), space_, guidance_);
  if (!forcing_.can_be_in_renewal.empty() && (path_.stratum != forcing_.untouched || !forcing_.has_fixed_timetable) &&
      forecaster_.could_stop_for_renewals(stretch(), forcing_.can_be_in_renewal, space_))
    result_.left_to_chance = std::max(result_.left_to_chance, chance_of(path_));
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

TimeProposal PathFollower::propose_times(double length) {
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
bool PathFollower::take_event() {
  SystemState& state = path_.state;
  count_events(1);
  pass_time(state.next_time());
  const auto item = static_cast<std::uint32_t>(state.next_item());
  if (!state.is_working(item)) return take_return(item);
  note_running(state);
  if (state.will_be_renewed(item)) {
    if (forcing_.is_forced_only[item]) path_.spent_hazard -= life_of(item).log_reliability(state.age(item));
    state.step();
    return keep_change_over(path_);
  }
  const double natural_share = share_left_to_nature(item);
  state.step();
  if (natural_share > 0) {
    Branch& child = offered_.add(path_);
    child.state.weight *= natural_share;
    hold(child, item);
  }
  ++path_.unforced;
  return keep_change_over(path_) && !is_doomed(path_);
}

void PathFollower::note_running(const SystemState& state) {
  were_running_.clear();
  for (const ForcingPlan::Member& member : forcing_.sturdy_members) {
    if (state.runs_on(member.group, member.place)) were_running_.push_back(member);
  }
}

/// If a sturdy member has just gone down, the failures that are marked now stay so. False if a natural one is among
/// them, since that history belongs to another branch.
bool PathFollower::keep_change_over(Branch& branch) const {
  const auto still_runs = [&](const ForcingPlan::Member& member) {
    return branch.state.runs_on(member.group, member.place);
  };
  if (std::all_of(were_running_.begin(), were_running_.end(), still_runs)) return true;
  branch.kept = branch.held.size();
  branch.has_forced_in_rush = false;
  return branch.counts();
}

bool PathFollower::take_return(std::uint32_t item) {
  SystemState& state = path_.state;
  const auto is_waiting = [&](std::uint32_t one) { return !state.is_lost(one) && std::isinf(state.due(one)); };
  const auto waiting = std::find_if(path_.held.begin(), path_.held.end(), is_waiting);
  const std::uint32_t first_waiting = waiting == path_.held.end() ? none : *waiting;
  const bool was_failed = state.is_failed(item);
  const bool rush_goes_on = state.has_waiting_items();
  const auto is_this = [&](const SlowedRepair& repair) { return repair.item == item; };
  if (std::any_of(slowed_.begin(), slowed_.end(), is_this)) state.weight *= slowing;
  state.step();
  const auto place =
      static_cast<std::size_t>(std::find(path_.held.begin(), path_.held.end(), item) - path_.held.begin());
  const bool was_kept = place < path_.kept;
  const bool was_held = std::erase(path_.held, item) > 0;
  if (was_kept) --path_.kept;
  if (was_failed && !was_held) {
    --path_.unforced;
    path_.has_unforced_in_rush = true;
  }
  if (was_held && !was_kept && !forcing_.is_forced_only[item]) path_.has_forced_in_rush = true;
  if (!rush_goes_on && path_.has_forced_in_rush) return false;
  if (!rush_goes_on) path_.has_unforced_in_rush = false;
  if (was_held) ++path_.order;
  if (was_held && !rush_goes_on) path_.stratum = forcing_.restored;
  // A held item whose repair begins now is slowed from the next generation on.
  const bool begins_held_repair = first_waiting != none && !is_waiting(first_waiting);
  if (begins_held_repair) favour_long_repair(path_, first_waiting);
  const bool is_milestone = was_held || begins_held_repair;
  if (is_milestone) offer(offered_.add(path_));
  return !is_milestone;
}

/// The held items whose return ends the branch, or binds it to the rush.
std::size_t PathFollower::ordinary_held(const Branch& branch) const {
  const auto is_ordinary = [&](std::uint32_t item) { return !forcing_.is_forced_only[item]; };
  return static_cast<std::size_t>(
      std::count_if(branch.held.begin() + static_cast<std::ptrdiff_t>(branch.kept), branch.held.end(), is_ordinary));
}

/// A natural failure stays marked until the rush is over. That is too late for a branch that ends with the rush, as
/// one does that holds an item for every crew.
bool PathFollower::is_doomed(const Branch& branch) const {
  return !branch.counts() && (branch.has_forced_in_rush || ordinary_held(branch) >= plan_.crews);
}

/// Where an item's hazard has a high peak, forks would seldom meet it, and then with a huge weight. So they stand for
/// the hazard up to a cap, and the item's natural failures stand for the rest.
double PathFollower::hazard_cap(std::size_t item) const {
  if (forcing_.is_forced_only[item]) return infinity;
  return std::max(4 * fork_rate_, 10 * forecaster_.rates(item).failures_per_time);
}

double PathFollower::hazard_of(std::size_t item) const {
  const double pace = plan_.items[item].life == none ? 0 : path_.state.pace(item);
  return pace > 0 ? pace * life_of(item).hazard(path_.state.age(item)) : 0;
}

double PathFollower::share_left_to_nature(std::size_t item) const {
  return std::max(0.0, 1 - hazard_cap(item) / hazard_of(item));
}

/// `density` is the mean number of forks per unit of time here.
void PathFollower::offer_forced_failure(double density, double place) {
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
void PathFollower::offer_fixed_failures(std::size_t count) {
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

/// A repair law with jumps cannot be slowed by degrees, yet its rare long values may make most of the stops. So a
/// repair that begins now is drawn again, by a hazard that in a share of the draws is stretched.
void PathFollower::favour_long_repair(Branch& branch, std::uint32_t item) {
  constexpr double share = 0.3;
  constexpr double stretch = 8;
  const std::uint32_t repair = plan_.items[item].repair;
  if (repair == none || forcing_.has_smooth_repair[item] || std::isinf(branch.state.due(item))) return;
  if (plan_.laws[repair].form().family == Family::fixed) return;
  const double scale = draws_.stream.uniform() < share ? stretch : 1;
  const double hazard = scale * draws_.stream.exponential();
  branch.state.weight /= 1 - share + share / stretch * std::exp((1 - 1 / stretch) * hazard);
  branch.state.set_due(item, branch.state.now() + plan_.laws[repair].quantile(chance_from_log(-hazard).opposite()));
}

void PathFollower::force(Branch& child, std::uint32_t item) {
  if (forcing_.is_forced_only[item] && plan_.items[item].life != none)
    child.spent_hazard -= life_of(item).log_reliability(child.state.age(item));
  child.state.favours_failure = true;
  note_running(child.state);
  child.state.fail(item);
  favour_long_repair(child, item);
  hold(child, item);
}

/// Marks an item's failure in the latest child, and offers that child.
void PathFollower::hold(Branch& child, std::uint32_t item) {
  const bool is_on_course = child.stratum == forcing_.untouched || child.stratum == forcing_.link_of[item];
  if (child.stratum != forcing_.restored) child.stratum = is_on_course ? forcing_.link_of[item] : forcing_.mixed;
  child.order = guidance_.orders[item] - 1 + static_cast<double>(unforced_at_start_);
  child.held.push_back(item);
  if (!keep_change_over(child)) {
    offered_.drop_last();
    return;
  }
  if (child.kept == child.held.size()) {
    // What follows a change-over is not known yet, and may be as bad as a failed one.
    child.later = {std::max(path_.later.stops, path_.soon.stops), std::max(path_.later.downtime, path_.soon.downtime)};
  }
  if (forcing_.is_forced_only[item] && !child.state.is_lost(item)) {
    // Once it is back, the child has much the same prospects as its parent.
    const double share = (end_ - child.state.now()) / (end_ - began_);
    child.later = {path_.later.stops + share * path_.soon.stops, path_.later.downtime + share * path_.soon.downtime};
  }
  offer(child);
}

/// Counts the stop that the latest child may have made, and keeps it for the next generation if it can count more.
void PathFollower::offer(Branch& child) {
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

void PathFollower::count_events(double events) {
  result_.events += events - 1;
  count_event(result_, ticks_);
}

}  // namespace rel
