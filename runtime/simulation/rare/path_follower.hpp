#pragma once

#include "runtime/simulation/rare/generation.hpp"
#include "runtime/simulation/rare/proposals.hpp"
#include "runtime/simulation/rare/prospects.hpp"

namespace rel {

/// Follows one branch at a time. It adds what the branch counts to `result`, and its children to `offered`. The method
/// is set out in rare_runner.cpp.
class PathFollower {
public:
  PathFollower(const SystemPlan& plan, const Forecaster& forecaster, const ForcingPlan& forcing, const RunGoal& goal,
               RunDraws& draws, Generation& offered, RunResult& result);

  /// The first path of a run, in which nothing is forced.
  void follow_from_start(std::size_t children);
  /// One copy of a branch, of which there are `copies` on average.
  void follow_copy(const Branch& branch, double copies, std::size_t children);

private:
  void follow(std::size_t count);
  Stretch stretch() const;
  const LifeLaw& life_of(std::size_t item) const;
  double gathered_hazard(const Branch& branch) const;
  double chance_of(const Branch& branch) const;
  bool note_stop(Branch& branch);
  double slowed_hazard(double time) const;
  void move_to(double time);
  void pass_time(double time);
  void begin_path();
  TimeProposal propose_times(double length);
  bool take_event();
  void note_running(const SystemState& state);
  bool keep_change_over(Branch& branch) const;
  bool take_return(std::uint32_t item);
  std::size_t ordinary_held(const Branch& branch) const;
  bool is_doomed(const Branch& branch) const;
  double hazard_cap(std::size_t item) const;
  double hazard_of(std::size_t item) const;
  double share_left_to_nature(std::size_t item) const;
  void offer_forced_failure(double density, double place);
  void offer_fixed_failures(std::size_t count);
  void favour_long_repair(Branch& branch, std::uint32_t item);
  void force(Branch& child, std::uint32_t item);
  void hold(Branch& child, std::uint32_t item);
  void offer(Branch& child);
  void count_events(double events);

  const SystemPlan& plan_;
  const Forecaster& forecaster_;
  const ForcingPlan& forcing_;
  const RunGoal& goal_;
  Prospects prospects_;
  RunDraws& draws_;
  Generation& offered_;
  RunResult& result_;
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
    double hazard_at_end;
  };
  std::vector<SlowedRepair> slowed_;
  double slowed_so_far_ = 0;
  /// The sturdy members that ran before the latest event.
  std::vector<ForcingPlan::Member> were_running_;
  Forecaster::Guidance guidance_;
  /// The times of its forks still to come, counted from `began_`, the earliest last.
  std::vector<double> forks_;

  Forecaster::Workspace space_;
  ItemProposal items_;
};

}  // namespace rel
