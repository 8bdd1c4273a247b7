#pragma once

#include <map>
#include <set>

#include "runtime/core/lazy.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/simulation/event_tools.hpp"
#include "runtime/simulation/long_run.hpp"
#include "runtime/simulation/mixed_ages.hpp"
#include "runtime/simulation/plant.hpp"

namespace rel {

/// Keeps the totals of a run whose output rate is constant between events.
class ProductionTally {
public:
  ProductionTally(const RunGoal& goal, double nominal_rate, double stock)
      : goal_(goal), nominal_rate_(nominal_rate), made_(stock) {
    if (meets(made_, goal.volume)) result.finished = 0;
  }

  /// Runs on at `rate` up to `time`, with the share `down` stopped. False once the run has its answer.
  bool run_until(double time, double rate, double down) {
    count_event(result, ticks_);
    if (result.finished == 0) return false;
    const double end = std::min(time, goal_.until);
    if (end > now_ && down > result.down_at_end) {
      result.first_failure = std::min(result.first_failure, now_);
      result.failed = 1;
      result.stops += now_ >= goal_.from ? down - result.down_at_end : 0;
    }
    if (end > now_ && (down > 0) != (result.down_at_end > 0))
      count_spell(result, goal_, std::exchange(since_, now_), now_, down > 0);
    if (end > now_ || time > end) result.down_at_end = down;
    if (time >= goal_.until) count_spell(result, goal_, since_, end, down == 0);
    if (goal_.stops_at_failure && result.failed > 0) return false;
    if (rate > 0 && std::isfinite(goal_.volume) && meets(made_ + rate * (end - now_), goal_.volume)) {
      result.finished = std::min(end, now_ + (goal_.volume - made_) / rate);
      return false;
    }
    if (std::isinf(end)) return false;
    const double counted = overlap(now_, end, goal_.from, goal_.until);
    made_ += rate * (end - now_);
    result.output += rate * counted;
    result.downtime += down * counted;
    result.lost_time += (1 - rate / nominal_rate_) * counted;
    now_ = end;
    return time < goal_.until;
  }

  RunResult result;

private:
  const RunGoal& goal_;
  double nominal_rate_;
  double made_;
  double now_ = 0;
  /// When it last went from nothing stopped to something stopped, or back.
  double since_ = 0;
  std::uint32_t ticks_ = 0;
};

/// Stops and restarts per unit of time, roughly.
inline double event_rate(const Machine& machine) {
  return machine.life ? 2 / (std::max(0.0, machine.life->quantile({0.5, 0.5})) +
                             std::max(0.0, machine.repair->quantile({0.5, 0.5})))
                      : 0;
}

/// The laws of the machines of a line or a flow.
class MachineTable {
public:
  struct Numbers {
    std::uint32_t life;
    std::uint32_t repair;
  };

  Numbers add(const Machine& machine) {
    const Numbers numbers{laws.number_of(machine.life), laws.number_of(machine.repair)};
    machines_.insert({numbers.life, numbers.repair});
    return numbers;
  }

  const MixedAges& ages(Numbers machine) const {
    const auto& ages = ages_.get([&] {
      std::map<Pair, MixedAges> all;
      for (const Pair& one : machines_) all.try_emplace(one, laws.shared(one.first), infinity, laws.shared(one.second));
      return all;
    });
    return ages.at({machine.life, machine.repair});
  }

  /// The running time to a machine's first failure in a run.
  double first_life(Numbers machine, const RunGoal& goal, Variates& lives, Stream& stream) const {
    return goal.starts_mixed ? ages(machine).draw(stream).left() : lives.next();
  }

  /// Throws if the machines have no long run.
  double fading_time() const {
    for (const auto& [life, repair] : machines_) {
      require_long_run(laws[life]);
      require_long_run(laws[repair]);
    }
    return longest(rel::fading_time);
  }
  double long_stop() const { return longest(long_stop_of); }
  bool has_life_without_variance() const { return lacks_variance(&Pair::first); }
  bool has_stop_without_variance() const { return lacks_variance(&Pair::second); }

  LawTable laws;

private:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;

  double longest(double (*time_of)(const LifeLaw&)) const {
    double time = 0;
    for (const auto& [life, repair] : machines_) time = std::max(time, time_of(laws[repair]));
    return time;
  }

  bool lacks_variance(std::uint32_t Pair::* law) const {
    return std::any_of(machines_.begin(), machines_.end(),
                       [&](const Pair& machine) { return has_infinite_variance(laws[machine.*law]); });
  }

  std::set<Pair> machines_;
  Lazy<std::map<Pair, MixedAges>> ages_;
};

}  // namespace rel
