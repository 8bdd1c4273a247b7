#include "runtime/production/shift.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <numeric>
#include <queue>
#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr std::string_view too_large = "this shift has too many outcomes to enumerate";
constexpr std::string_view advice =
    "give the flow a `tolerance` such as 1e-4 or a longer `step`, or use a `simulation` of it";

struct FailureSet {
  double chance;
  /// How many units fail in each stage.
  std::vector<std::size_t> counts;
};

/// A stage's output takes a step to pass each later stage, so its last few steps never reach the end.
std::size_t steps_that_matter(const Shift& shift, std::size_t stage) {
  return shift.steps - std::min(shift.steps, shift.stages.size() - 1 - stage);
}

/// The likeliest sets, until no more than `tolerance` is left. It refuses as soon as they hold too many outcomes.
std::vector<FailureSet> likely_sets(const Shift& shift, double tolerance, double& dropped) {
  // For each stage, the numbers of failures from the likeliest down.
  std::vector<std::vector<std::pair<double, std::size_t>>> menus;
  for (const ShiftStage& stage : shift.stages) {
    auto& menu = menus.emplace_back();
    check_limit(Limit::outcomes, 1e4 * static_cast<double>(stage.units), too_large, advice);
    for (std::size_t count = 0; count <= stage.units; ++count) {
      const double chance =
          binomial_mass(static_cast<double>(stage.units), static_cast<double>(count), Chance::of(stage.failure_chance));
      if (chance > 0) menu.emplace_back(chance, count);
    }
    std::sort(menu.rbegin(), menu.rend());
  }
  using Candidate = std::pair<double, std::vector<std::size_t>>;
  std::priority_queue<Candidate> candidates;
  const auto offer = [&](std::vector<std::size_t> picks) {
    double chance = 1;
    for (std::size_t stage = 0; stage < picks.size(); ++stage) chance *= menus[stage][picks[stage]].first;
    candidates.emplace(chance, std::move(picks));
  };
  offer(std::vector<std::size_t>(menus.size()));
  std::vector<FailureSet> sets;
  double outcomes = 0;
  for (dropped = 1; !candidates.empty() && (tolerance == 0 || dropped > tolerance);) {
    auto [chance, picks] = candidates.top();
    candidates.pop();
    FailureSet& set = sets.emplace_back(FailureSet{chance});
    double own = 1;
    for (std::size_t stage = 0; stage < picks.size(); ++stage) {
      set.counts.push_back(menus[stage][picks[stage]].second);
      const auto ways = static_cast<double>(steps_that_matter(shift, stage) * shift.stages[stage].repairs.size());
      for (std::size_t unit = 1; unit <= set.counts.back(); ++unit)
        own *= (ways + static_cast<double>(unit)) / static_cast<double>(unit);
    }
    // Even a set with one outcome has to be stepped through.
    const auto walk = static_cast<double>(shift.steps * picks.size());
    check_limit(
        Limit::outcomes,
        outcomes += own * std::max(1.0, walk / 128) + walk + 100 * static_cast<double>(picks.size() * picks.size()),
        too_large, advice);
    dropped -= chance;
    // Each set has one parent: the one whose last changed stage is a place earlier in its menu.
    for (std::size_t stage = picks.size(); stage-- > 0;) {
      if (++picks[stage] < menus[stage].size()) offer(picks);
      if (--picks[stage] > 0) break;
    }
  }
  dropped = candidates.empty() ? 0 : std::max(dropped, 0.0);
  return sets;
}

/// Rows of numbers, each with a chance. Adding a row that is already there adds to its chance.
class StateTable {
public:
  explicit StateTable(std::size_t width) : width_(width), slots_(64) {}

  std::size_t size() const { return size_; }
  std::span<const double> row(std::size_t index) const {
    return std::span(rows_).subspan(index * (width_ + 1), width_);
  }
  double chance(std::size_t index) const { return rows_[index * (width_ + 1) + width_]; }

  void clear() {
    size_ = 0;
    rows_.clear();
    std::fill(slots_.begin(), slots_.end(), Slot{});
  }

  void add(std::span<const double> values, double chance) {
    const std::uint32_t hash = hash_of(values);
    std::size_t place = hash & (slots_.size() - 1);
    for (; slots_[place].end != 0; place = (place + 1) & (slots_.size() - 1)) {
      const Slot slot = slots_[place];
      if (slot.hash != hash || !std::equal(values.begin(), values.end(), row(slot.end - 1).begin())) continue;
      rows_[slot.end * (width_ + 1) - 1] += chance;
      return;
    }
    rows_.insert(rows_.end(), values.begin(), values.end());
    rows_.push_back(chance);
    slots_[place] = {hash, static_cast<std::uint32_t>(++size_)};
    if (2 * size_ >= slots_.size()) grow();
  }

private:
  /// With its hash at hand, a slot of another row is passed without fetching that row from memory.
  struct Slot {
    std::uint32_t hash = 0;
    /// One past the row's index, so that zero is free.
    std::uint32_t end = 0;
  };

  static std::uint32_t hash_of(std::span<const double> values) {
    std::uint64_t hash = 0;
    for (const double value : values)
      hash = std::rotl((hash ^ std::bit_cast<std::uint64_t>(value)) * 0x9E37'79B9'7F4A'7C15, 23);
    return static_cast<std::uint32_t>((hash * 0x9E37'79B9'7F4A'7C15) >> 32);
  }

  void grow() {
    check_limit(Limit::outcomes, 20 * static_cast<double>(size_ * width_), too_large, advice);
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.end == 0) continue;
      std::size_t place = slot.hash & (slots_.size() - 1);
      while (slots_[place].end != 0) place = (place + 1) & (slots_.size() - 1);
      slots_[place] = slot;
    }
  }

  std::size_t width_;
  std::size_t size_ = 0;
  /// Each row is followed by its chance.
  std::vector<double> rows_;
  std::vector<Slot> slots_;
};

/// Steps all the outcomes of one failure set forward together, so that those which reach the same state go on as one.
/// A state is the stores, the volume, and for each failing unit the steps that it stays down, or `waiting`.
class SetWalk {
public:
  SetWalk(const Shift& shift, const FailureSet& set) : shift_(shift), stages_(shift.stages.size()), working_(stages_) {
    for (std::size_t stage = 0; stage < stages_; ++stage) stage_of_.insert(stage_of_.end(), set.counts[stage], stage);
    for (const ShiftStage& stage : shift.stages) state_.push_back(stage.stock);
    state_.push_back(0);
    state_.insert(state_.end(), stage_of_.size(), waiting);
  }

  std::map<double, double> volumes() {
    StateTable now(state_.size());
    StateTable next(state_.size());
    now.add(state_, 1);
    for (left_ = shift_.steps; left_ > 0; --left_) {
      check_interrupt();
      for (std::size_t index = 0; index < now.size(); ++index) {
        std::copy_n(now.row(index).begin(), state_.size(), state_.begin());
        branch(0, now.chance(index), next);
      }
      std::swap(now, next);
      next.clear();
    }
    std::map<double, double> result;
    for (std::size_t index = 0; index < now.size(); ++index) result[now.row(index)[stages_]] += now.chance(index);
    return result;
  }

private:
  static constexpr double waiting = -1;

  /// A unit that has yet to fail does so now with one chance in the steps that are left.
  void branch(std::size_t unit, double chance, StateTable& next) {
    while (unit < stage_of_.size() && state_[stages_ + 1 + unit] != waiting) ++unit;
    if (unit == stage_of_.size()) {
      finish_step(chance, next);
      return;
    }
    double& down_for = state_[stages_ + 1 + unit];
    for (const auto& [steps, share] : shift_.stages[stage_of_[unit]].repairs) {
      down_for = static_cast<double>(std::min(steps, left_));
      branch(unit + 1, chance * share / static_cast<double>(left_), next);
    }
    down_for = waiting;
    if (left_ > 1) branch(unit + 1, chance * (1 - 1 / static_cast<double>(left_)), next);
  }

  void finish_step(double chance, StateTable& next) {
    after_ = state_;
    const std::span<double> units = std::span(after_).subspan(stages_ + 1);
    for (std::size_t stage = 0; stage < stages_; ++stage)
      working_[stage] = static_cast<double>(shift_.stages[stage].units);
    // From the next step on, the stages before this one can no longer reach the end, so they are forgotten.
    const std::size_t first = stages_ - std::min(stages_, left_ - 1);
    for (std::size_t unit = 0; unit < units.size(); ++unit) {
      if (units[unit] > 0) {
        --working_[stage_of_[unit]];
        --units[unit];
      }
      if (stage_of_[unit] < first) units[unit] = 0;
      for (std::size_t own = unit; own > 0 && stage_of_[own - 1] == stage_of_[own] && units[own - 1] > units[own];
           --own)
        std::swap(units[own - 1], units[own]);
    }
    after_[stages_] += shift_.advance(std::span(after_).first(stages_), working_, first > 0 ? first - 1 : 0);
    std::fill_n(after_.begin(), first, 0);
    next.add(after_, chance);
  }

  const Shift& shift_;
  std::size_t stages_;
  std::vector<std::size_t> stage_of_;
  std::vector<double> state_;
  std::vector<double> after_;
  std::vector<double> working_;
  std::size_t left_ = 0;
};

}  // namespace

double Shift::advance(std::span<double> stores, std::span<const double> working, std::size_t first) const {
  double arriving = first == 0 ? feed : 0;
  for (std::size_t stage = first; stage < stages.size(); ++stage) {
    const bool is_blocked = stage + 1 < stages.size() && meets(stores[stage + 1], stages[stage + 1].capacity);
    const double made = is_blocked ? 0 : std::min(stages[stage].output * working[stage], stores[stage]);
    stores[stage] = stores[stage] - made + std::exchange(arriving, made);
  }
  return arriving;
}

ShiftOutput enumerate_shift(const Shift& shift, double tolerance) {
  ShiftOutput output;
  const std::vector<FailureSet> sets = likely_sets(shift, tolerance, output.dropped);
  std::vector<std::map<double, double>> parts(sets.size());
  for_each_piece(sets.size(), 1,
                 [&](std::size_t index, std::size_t /*end*/) { parts[index] = SetWalk(shift, sets[index]).volumes(); });
  std::map<double, double> volumes;
  for (std::size_t index = 0; index < sets.size(); ++index) {
    for (const auto& [volume, chance] : parts[index]) volumes[volume] += sets[index].chance * chance;
  }
  output.volumes.assign(volumes.begin(), volumes.end());
  // A stop can even help, by keeping a store from its blocking level, so the sound shift is no bound; supply and
  // capacity are.
  double supply = shift.feed * static_cast<double>(shift.steps);
  for (const ShiftStage& stage : shift.stages)
    supply = std::min(supply + stage.stock, stage.output * static_cast<double>(stage.units * shift.steps));
  output.most = supply;
  return output;
}

}  // namespace rel
