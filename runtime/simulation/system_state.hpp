#pragma once

#include "runtime/simulation/event_tools.hpp"
#include "runtime/simulation/plant.hpp"

namespace rel {

/// What does not change while a system is simulated.
struct SystemPlan {
  SystemPlan(std::shared_ptr<const Layout> of, std::size_t crew_count, std::vector<SpareStock> spares);

  struct Item {
    std::uint32_t gate;
    std::uint32_t life;
    std::uint32_t repair;
    std::uint32_t renewal;
    std::uint32_t stock;
    double renew_at;
    /// For an item with no life: the chance that it is down from the start.
    double failure;
  };

  std::shared_ptr<const Layout> layout;
  std::vector<std::vector<std::uint32_t>> outputs;
  std::vector<Item> items;
  std::vector<std::uint32_t> item_of_gate;
  std::size_t fixed_items = 0;
  std::size_t crews;
  std::vector<SpareStock> stocks;
  LawTable laws;
};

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
  /// With `fails_by_itself` off, items fail only through `fail`, and their timers hold just repairs and renewals.
  SystemState(const SystemPlan& plan, RunDraws& draws, bool fails_by_itself);

  void start();
  double now() const { return now_; }
  bool is_up() const { return gates_.back().is_up; }
  double next_time() const { return timers_.first_time(); }
  /// Carries out the next timed event.
  void step();
  /// Fails an item at `time`, which is not after the next timed event.
  void fail(std::size_t item, double time);

  /// An item's running age, and how fast that grows; zero for one that is down.
  double age(std::size_t item) const { return items_[item].age + pace(item) * (now_ - items_[item].since); }
  double pace(std::size_t item) const {
    return items_[item].phase == Phase::working ? gates_[plan_->items[item].gate].pace : 0;
  }
  bool is_up(std::uint32_t gate) const { return gates_[gate].is_up; }
  bool is_working(std::size_t item) const { return items_[item].phase == Phase::working; }
  /// Failed, and never to come back.
  bool is_lost(std::size_t item) const { return items_[item].phase == Phase::lost; }
  bool is_failed(std::size_t item) const { return items_[item].phase == Phase::failed || is_lost(item); }
  std::size_t failed() const { return failed_; }
  /// When a failed item comes back; infinite while no crew works on it.
  double due(std::size_t item) const { return timers_.time(item); }

  /// Replaces the end of a repair that is under way.
  void set_due(std::size_t item, double time) { timers_.set(item, time); }

  /// Makes failed change-overs, and items that are down from the start, likelier than they are. `weight` corrects for
  /// it.
  bool favours_failure = false;
  double weight = 1;

private:
  enum class Phase : std::uint8_t { working, failed, renewing, lost };

  struct GateState {
    std::uint32_t working = 0;
    /// A standby's running member; when it has none, minus one minus the number of sound members.
    std::int32_t running = 0;
    double pace = 1;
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
    Ring waiting;
    TimeHeap returns;
  };

  bool happens(double chance, double favoured);
  void make_new(std::uint32_t item);
  void schedule(std::uint32_t item);
  void take_down(std::uint32_t item, Phase phase);
  void bring_up(std::uint32_t item);
  void seek_crew(std::uint32_t item);
  void begin_work(std::uint32_t item);
  bool is_swapped(std::uint32_t item) const;
  void restock(std::size_t index);
  void set_gate(std::uint32_t gate, bool is_up);
  void settle_standbys();
  void update_pace(std::uint32_t top);

  const SystemPlan* plan_;
  RunDraws* draws_;
  bool fails_by_itself_;
  double now_ = 0;
  std::vector<GateState> gates_;
  std::vector<GateState> fresh_gates_;
  std::vector<ItemState> items_;
  std::vector<StockState> stocks_;
  /// A slot for each item, then one for each stock.
  Timers timers_;
  Ring queue_;
  std::vector<std::uint32_t> unsettled_;
  /// The work lists of `set_gate` and `update_pace`, since a chain of gates may be far deeper than the stack.
  std::vector<std::pair<std::uint32_t, bool>> changed_;
  std::vector<std::uint32_t> to_pace_;
  std::size_t busy_crews_ = 0;
  std::size_t failed_ = 0;
};

}  // namespace rel
