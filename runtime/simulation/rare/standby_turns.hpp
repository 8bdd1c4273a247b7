#pragma once

#include "runtime/simulation/system_state.hpp"
#include "runtime/structure/logic/sensitivity.hpp"

namespace rel {

/// The part of a forecast that concerns standby. Members run in turn, so for a group to fail within a time, their lives
/// must share that time. Taking each to have all of it would overrate twelve members a billionfold.
class StandbyTurns {
public:
  explicit StandbyTurns(const SystemPlan& plan);

  /// A member of a group. The members of a group inside a group count as turns of the outer one.
  struct Turn {
    std::uint32_t gate = 0;
    double dormant = 0;
    /// Those with a life that belong to this turn alone.
    std::vector<std::uint32_t> items;
  };
  /// A turn's share of the time, and the power of the time that its chance of failing goes as there.
  struct Share {
    const Turn* turn;
    double time;
    double power;
  };
  using Workspace = std::vector<Share>;

  std::size_t group_count() const { return groups_.size(); }

  /// `down` and `return_rates` come with each item taken as running. This corrects the members, and adds an event for
  /// the change-over of each group, in the order of the gates.
  void forecast(const SystemState& state, double duration, std::span<Chance> down, std::span<double> return_rates,
                Workspace& shares) const;
  /// Credits the running items with the effect of the change-over that their failure would call for.
  void add_change_over_effects(const SystemState& state, std::span<const Sensitivity> of_groups,
                               std::span<double> effects) const;

private:
  struct Group {
    std::uint32_t gate = 0;
    /// All that lie under it, if a change-over can fail.
    std::vector<std::uint32_t> items;
    /// Empty for a group that is itself a member.
    std::vector<Turn> turns;
  };

  std::vector<std::uint32_t> items_under(std::uint32_t gate) const;
  std::vector<Turn> turns_of(std::uint32_t group, const std::vector<bool>& is_on_duty) const;
  bool is_like(const SystemState& state, const Share& first, const Share& second) const;
  void find_powers(const SystemState& state, Workspace& shares) const;
  void share_out(const SystemState& state, double span, Workspace& shares, std::span<Chance> down) const;

  const SystemPlan& plan_;
  std::vector<Group> groups_;
};

}  // namespace rel
