#include "runtime/core/limits.hpp"
#include "runtime/simulation/production_tally.hpp"

namespace rel {
namespace {

struct FlowPlan {
  /// A unit of a stage, or the store before it.
  struct Part {
    std::size_t stage;
    bool is_store;
    MachineTable::Numbers laws;
  };

  FlowPlan(std::vector<FlowStage> of, std::optional<double> feed_rate)
      : stages(std::move(of)), feed(feed_rate.value_or(infinity)), nominal_rate(feed) {
    for (std::size_t index = 0; index < stages.size(); ++index) {
      const FlowStage& stage = stages[index];
      nominal_rate = std::min(nominal_rate, stage.rate * static_cast<double>(stage.units));
      check_limit(Limit::items, static_cast<double>(parts.size() + stage.units),
                  "this flow has too many units to simulate");
      if (stage.machine.life) parts.insert(parts.end(), stage.units, {index, false, table.add(stage.machine)});
      if (stage.store.life) parts.push_back({index, true, table.add(stage.store)});
      events_per_time += static_cast<double>(stage.units) * event_rate(stage.machine) + event_rate(stage.store);
    }
  }

  std::vector<FlowStage> stages;
  double feed;
  double nominal_rate;
  MachineTable table;
  std::vector<Part> parts;
  double events_per_time = 0;
};

/// Material flows continuously. A machine wears in proportion to what it makes, so not at all when starved or blocked.
class FlowRunner final : public Runner {
public:
  FlowRunner(const FlowPlan& plan, std::uint64_t seed)
      : plan_(plan),
        seed_(seed),
        times_(plan.table.laws.variates(seed)),
        stages_(plan.stages.size()),
        parts_(plan.parts.size()) {}

  RunResult run(std::uint64_t index, const RunGoal& goal) override {
    for (Variates& variates : times_) variates.start_run(index);
    for (std::size_t stage = 0; stage < stages_.size(); ++stage)
      stages_[stage] = {plan_.stages[stage].stock, static_cast<double>(plan_.stages[stage].units)};
    Stream stream(seed_, index);
    for (std::size_t part = 0; part < parts_.size(); ++part) start(part, goal, stream);
    ProductionTally tally(goal, plan_.nominal_rate, 0);
    for (double now = 0;;) {
      set_speeds();
      const double wait = time_to_next_event();
      now += wait;
      if (!tally.run_until(now, stages_.back().speed, stages_.back().speed > 0 ? 0 : 1)) return tally.result;
      pass(wait);
    }
  }

private:
  struct Stage {
    double level = 0;
    double working = 0;
    bool store_is_down = false;
    double speed = 0;
    double load = 0;
    /// How fast the level changes, and when it will reach an end.
    double drift = 0;
    double due = 0;
  };
  struct Part {
    /// Of its life or its repair.
    double left = 0;
    bool is_down = false;
    double pace = 1;
    double due = 0;
  };

  void start(std::size_t index, const RunGoal& goal, Stream& stream) {
    const FlowPlan::Part& plan = plan_.parts[index];
    parts_[index] = {plan_.table.first_life(plan.laws, goal, times_[plan.laws.life], stream)};
    if (!goal.starts_mixed) return;
    const FlowStage& stage = plan_.stages[plan.stage];
    const double load = plan.is_store ? 1 : plan_.nominal_rate / (stage.rate * static_cast<double>(stage.units));
    const MixedAges& ages = plan_.table.ages(plan.laws);
    if (!ages.is_found_in_repair(stream, load)) return;
    turn_over(index);
    parts_[index].left = ages.repair_left(stream);
  }

  /// Takes a part down, or brings it back.
  void turn_over(std::size_t index) {
    const FlowPlan::Part& plan = plan_.parts[index];
    Part& part = parts_[index];
    part.is_down = !part.is_down;
    part.left = times_[part.is_down ? plan.laws.repair : plan.laws.life].next();
    if (plan.is_store) {
      stages_[plan.stage].store_is_down = part.is_down;
    } else {
      stages_[plan.stage].working += part.is_down ? -1 : 1;
    }
  }

  void set_speeds() {
    const bool has_feed = std::isfinite(plan_.feed);
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      Stage& stage = stages_[i];
      const bool is_cut_off = stage.store_is_down || (i + 1 < stages_.size() && stages_[i + 1].store_is_down);
      stage.speed = is_cut_off ? 0 : plan_.stages[i].rate * stage.working;
      if (stage.level <= 0) stage.speed = std::min(stage.speed, i > 0 ? stages_[i - 1].speed : plan_.feed);
    }
    for (std::size_t i = stages_.size() - 1; i > 0; --i) {
      if (stages_[i].level >= plan_.stages[i].buffer)
        stages_[i - 1].speed = std::min(stages_[i - 1].speed, stages_[i].speed);
    }
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      Stage& stage = stages_[i];
      stage.load = stage.speed > 0 ? stage.speed / (plan_.stages[i].rate * stage.working) : 0;
      stage.drift = i > 0                              ? stages_[i - 1].speed - stage.speed
                    : has_feed && !stage.store_is_down ? plan_.feed - stage.speed
                                                       : 0;
      if (stage.level >= plan_.stages[i].buffer) stage.drift = std::min(stage.drift, 0.0);
    }
  }

  double time_to_next_event() {
    double wait = infinity;
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      Stage& stage = stages_[i];
      stage.due =
          stage.drift == 0 ? infinity : ((stage.drift > 0 ? plan_.stages[i].buffer : 0) - stage.level) / stage.drift;
      wait = std::min(wait, stage.due);
    }
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      Part& part = parts_[i];
      part.pace = part.is_down || plan_.parts[i].is_store ? 1 : stages_[plan_.parts[i].stage].load;
      part.due = part.pace > 0 ? part.left / part.pace : infinity;
      wait = std::min(wait, part.due);
    }
    return wait;
  }

  void pass(double wait) {
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      Stage& stage = stages_[i];
      // What is due lands exactly on its end, or rounding would bring an endless run of ever smaller events.
      stage.level = stage.due <= wait ? (stage.drift > 0 ? plan_.stages[i].buffer : 0)
                                      : std::clamp(stage.level + stage.drift * wait, 0.0, plan_.stages[i].buffer);
    }
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      Part& part = parts_[i];
      part.left = std::max(0.0, part.left - part.pace * wait);
      if (part.due <= wait) turn_over(i);
    }
  }

  const FlowPlan& plan_;
  std::uint64_t seed_;
  std::vector<Variates> times_;
  std::vector<Stage> stages_;
  std::vector<Part> parts_;
};

/// The mean and the variance of what a stage could make alone, per unit of time.
struct Capacity {
  double mean = infinity;
  double variance = 0;
};

// For one unit that is up U and down D on average, renewal theory gives (D^2 var(U) + U^2 var(D)) / (U + D)^3.
Capacity capacity_of(const FlowStage& stage) {
  const auto units = static_cast<double>(stage.units);
  Capacity capacity{units * stage.rate};
  for (const Machine* part : {&stage.machine, &stage.store}) {
    if (!part->life) continue;
    const double up = part->life->mean();
    const double down = part->repair->mean();
    const double spread = (square(down * part->life->sd()) + square(up * part->repair->sd())) / std::pow(up + down, 3);
    capacity.mean *= up / (up + down);
    capacity.variance += square(stage.rate) * spread * (part == &stage.store ? square(units) : units);
  }
  return capacity;
}

// A store's level wanders like a Brownian motion with drift m and variance v. It forgets its start in about v / m^2, or
// in B^2 / v if its walls come first. A first stock must be used up as well.
double time_to_fill_stores(const FlowPlan& plan) {
  constexpr double margin = 8;
  std::vector<Capacity> capacities = {{plan.feed}};
  for (const FlowStage& stage : plan.stages) capacities.push_back(capacity_of(stage));
  const auto slowest = [](auto from, auto to) {
    return *std::min_element(from, to, [](const Capacity& a, const Capacity& b) { return a.mean < b.mean; });
  };
  double time = 0;
  for (std::size_t index = 0; index < plan.stages.size(); ++index) {
    const FlowStage& stage = plan.stages[index];
    const auto next = capacities.begin() + static_cast<std::ptrdiff_t>(index + 1);
    const Capacity before = slowest(capacities.begin(), next);
    const Capacity after = slowest(next, capacities.end());
    const double drift = std::abs(before.mean - after.mean);
    const double variance = before.variance + after.variance;
    if (std::isinf(drift) || stage.buffer == 0) continue;
    if (variance > 0) time += std::min(margin * variance / square(drift), square(stage.buffer) / variance);
    if (before.mean < after.mean)
      time += std::min(2 * stage.stock / drift, square(stage.stock) * margin / (variance + 1e-300));
  }
  return time;
}

class FlowPlant final : public Plant {
public:
  FlowPlant(std::vector<FlowStage> stages, std::optional<double> feed) : plan_(std::move(stages), feed) {}

  std::unique_ptr<Runner> runner(std::uint64_t seed) const override {
    return std::make_unique<FlowRunner>(plan_, seed);
  }
  double nominal_rate() const override { return plan_.nominal_rate; }
  double settling_time() const override { return plan_.table.fading_time() + time_to_fill_stores(plan_); }
  double long_stop() const override { return plan_.table.long_stop(); }
  bool has_life_without_variance() const override { return plan_.table.has_life_without_variance(); }
  bool has_stop_without_variance() const override { return plan_.table.has_stop_without_variance(); }
  double events(double duration) const override {
    return (4 + (duration > 0 ? plan_.events_per_time * duration : 0)) *
           (1 + static_cast<double>(plan_.parts.size() + plan_.stages.size()) / 6);
  }

private:
  FlowPlan plan_;
};

}  // namespace

std::shared_ptr<const Plant> flow_plant(std::vector<FlowStage> stages, std::optional<double> feed) {
  return std::make_shared<FlowPlant>(std::move(stages), feed);
}

}  // namespace rel
