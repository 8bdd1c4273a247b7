#pragma once

#include "runtime/simulation/system_plan.hpp"

namespace rel {

/// The random numbers of one run. All the branches of a run under importance sampling draw on the same ones in turn.
struct RunDraws {
  RunDraws(const LawTable& laws, std::uint64_t of_seed)
      : seed(of_seed), times(laws.variates(of_seed)), stream(of_seed, 0) {}

  void start_run(std::uint64_t run) {
    for (Variates& variates : times) variates.start_run(run);
    stream = Stream(seed, run);
  }

  std::uint64_t seed;
  std::vector<Variates> times;
  Stream stream;
};

/// A system at one moment of a run. An event touches only the gates whose state it changes. It can be copied, to
/// branch.
class SystemState {
public:
  /// The items that are marked in `forced_only` fail through `fail` alone.
  SystemState(const SystemPlan& plan, RunDraws& draws, const std::vector<bool>* forced_only = nullptr);

  /// With every item up, and either new or of mixed ages.
  void start(bool with_mixed_ages);
  double now() const { return now_; }
  bool is_up() const { return gates_.back().is_up; }
  double next_time() const { return timers_.first_time(); }
  /// The item that the next timed event belongs to; past the last item for a stock's.
  std::size_t next_item() const { return timers_.first(); }
  /// Carries out the next timed event.
  void step();
  /// Lets the time pass, but not beyond the next timed event.
  void wait_until(double time) { now_ = time; }
  void fail(std::size_t item);
  /// Draws again how long the working items have left, so that a branch does not share its future with its parent.
  void redraw_lives();

  /// An item's running age, and how fast that grows; zero for one that is down.
  double age(std::size_t item) const { return items_[item].age + pace(item) * (now_ - items_[item].since); }
  double pace(std::size_t item) const {
    return items_[item].phase == Phase::working ? gates_[plan_->items[item].gate].pace : 0;
  }
  bool is_up(std::uint32_t gate) const { return gates_[gate].is_up; }
  /// Whether a standby group runs on the member at this place.
  bool runs_on(std::uint32_t group, std::uint32_t place) const { return gates_[group].running == place; }
  bool is_working(std::size_t item) const { return items_[item].phase == Phase::working; }
  /// For a working item: whether a planned renewal will come before its failure.
  bool will_be_renewed(std::size_t item) const { return items_[item].life > plan_->items[item].renew_at; }
  /// Failed, and never to come back.
  bool is_lost(std::size_t item) const { return items_[item].phase == Phase::lost; }
  bool is_failed(std::size_t item) const { return items_[item].phase == Phase::failed || is_lost(item); }
  bool has_waiting_items() const { return !queue_.empty(); }
  /// When an item that is down comes back; infinite while no crew works on it.
  double due(std::size_t item) const { return timers_.time(item); }
  /// For an item that a crew works on.
  double time_in_repair(std::size_t item) const { return now_ - items_[item].since; }

  /// Replaces the end of a repair that is under way.
  void set_due(std::size_t item, double time) { timers_.set(item, time); }

  /// Makes failed change-overs likelier than they are. `weight` corrects for it.
  bool favours_failure = false;
  double weight = 1;

private:
  enum class Phase : std::uint8_t { working, failed, renewing, lost };
  static constexpr std::uint32_t no_member = LawTable::none;

  struct GateState {
    double pace = 1;
    /// The inputs that are up.
    std::uint32_t working = 0;
    /// A standby group's running member, by its place.
    std::uint32_t running = 0;
    /// For a group that has none: the members that were up when it last tried. It tries again when they grow in number.
    std::uint32_t last_working = 0;
    bool is_up = true;
  };
  struct ItemState {
    double age = 0;
    double since = 0;
    double life = 0;
    Phase phase = Phase::working;
  };
  struct StockState {
    double on_shelf;
    /// When the shelf was last counted, for its losses in storage.
    double counted_at;
    Ring waiting;
    TimeHeap returns;
  };

  bool fails_by_itself(std::uint32_t item) const;
  double calendar_life(std::uint32_t item, double running_life, double age);
  void make_new(std::uint32_t item);
  void make_aged(std::uint32_t item);
  void schedule(std::uint32_t item);
  void take_down(std::uint32_t item, Phase phase);
  void bring_up(std::uint32_t item);
  void seek_crew(std::uint32_t item);
  void release_crew();
  void begin_work(std::uint32_t item);
  bool is_swapped(std::uint32_t item) const;
  bool take_spare(std::uint32_t item);
  void restock(std::size_t index);
  void set_gate(std::uint32_t gate, bool is_up);
  bool can_use(std::uint32_t group, std::uint32_t member) const;
  bool change_over_fails(double works);
  void settle_standbys();
  void settle_group(std::uint32_t group);
  double pace_of(std::uint32_t gate) const;
  void update_pace(std::uint32_t gate);

  const SystemPlan* plan_;
  RunDraws* draws_;
  const std::vector<bool>* forced_only_;
  double now_ = 0;
  std::vector<GateState> gates_;
  std::shared_ptr<const std::vector<GateState>> fresh_gates_;
  std::vector<ItemState> items_;
  std::vector<StockState> stocks_;
  /// A slot for each item, then one for each stock.
  Timers timers_;
  Ring queue_;
  std::size_t busy_crews_ = 0;
  /// Work lists, which are empty between events. A chain of gates can be far too deep for recursion.
  std::vector<std::uint32_t> unsettled_;
  std::vector<std::pair<std::uint32_t, bool>> changed_;
  std::vector<std::uint32_t> to_pace_;
};

}  // namespace rel
