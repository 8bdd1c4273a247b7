#include "runtime/core/limits.hpp"
#include "runtime/simulation/production_tally.hpp"

namespace rel {
namespace {

/// Channels that stop together are one channel with all their machines.
struct LinePlan {
  explicit LinePlan(const LineDesign& design)
      : channels(design.stops_all ? 1 : design.channels),
        nominal_rate(design.rate * static_cast<double>(design.channels)),
        stock(design.stock),
        merged(design.stops_all ? static_cast<double>(design.channels) : 1) {
    check_limit(Limit::items, static_cast<double>(design.channels) * static_cast<double>(design.machines.size()),
                "this line has too many machines to simulate");
    for (const Machine& machine : design.machines) {
      // A common cause that takes all the failures leaves machines with none of their own.
      if (!machine.life) continue;
      machines.insert(machines.end(), design.channels / channels, table.add(machine));
      events_per_time += static_cast<double>(design.channels) * event_rate(machine);
    }
  }

  std::size_t channels;
  double nominal_rate;
  double stock;
  /// The design's channels that each one here stands for.
  double merged;
  MachineTable table;
  /// The numbers of each machine's life and repair laws, for one channel.
  std::vector<MachineTable::Numbers> machines;
  double events_per_time = 0;
};

class LineRunner final : public Runner {
public:
  LineRunner(const LinePlan& plan, std::uint64_t seed)
      : plan_(plan),
        seed_(seed),
        times_(plan.table.laws.variates(seed)),
        timers_(plan.channels),
        channels_(plan.channels, {Timers(plan.machines.size())}) {}

  RunResult run(std::uint64_t index, const RunGoal& goal) override {
    for (Variates& variates : times_) variates.start_run(index);
    Stream stream(seed_, index);
    double down = 0;
    for (std::size_t number = 0; number < channels_.size(); ++number) {
      timers_.set(number, start(channels_[number], goal, stream));
      down += channels_[number].is_down ? 1 : 0;
    }
    ProductionTally tally(goal, plan_.nominal_rate, plan_.stock);
    const auto all = static_cast<double>(channels_.size());
    const auto rate_with = [&](double working) {
      return working * plan_.merged < goal.least_channels ? 0 : plan_.nominal_rate * working / all;
    };
    while (tally.run_until(timers_.first_time(), rate_with(all - down), down / all)) {
      Channel& channel = channels_[timers_.first()];
      const auto [life, repair] = plan_.machines[channel.failures.first()];
      const double running_time = channel.failures.first_time();
      if (channel.is_down) channel.failures.set(channel.failures.first(), running_time + times_[life].next());
      timers_.set(timers_.first(),
                  timers_.first_time() +
                      (channel.is_down ? channel.failures.first_time() - running_time : times_[repair].next()));
      channel.is_down = !channel.is_down;
      down += channel.is_down ? 1 : -1;
    }
    return tally.result;
  }

private:
  struct Channel {
    /// On the channel's own clock, which stands while it is stopped.
    Timers failures;
    bool is_down = false;
  };

  /// Gives the time of the channel's first event. In the long run, each machine's odds of repair are those of its being
  /// the one that has stopped the channel.
  double start(Channel& channel, const RunGoal& goal, Stream& stream) {
    double odds = 1;
    std::optional<std::size_t> stopped_by;
    for (std::size_t place = 0; place < plan_.machines.size(); ++place) {
      const MachineTable::Numbers machine = plan_.machines[place];
      channel.failures.set(place, plan_.table.first_life(machine, goal, times_[machine.life], stream));
      if (!goal.starts_mixed) continue;
      const double own_odds = plan_.table.ages(machine).odds_of_repair();
      odds += own_odds;
      if (stream.uniform() * odds < own_odds) stopped_by = place;
    }
    channel.is_down = stopped_by.has_value();
    if (!stopped_by) return channel.failures.first_time();
    channel.failures.set(*stopped_by, 0);
    return plan_.table.ages(plan_.machines[*stopped_by]).repair_left(stream);
  }

  const LinePlan& plan_;
  std::uint64_t seed_;
  std::vector<Variates> times_;
  Timers timers_;
  std::vector<Channel> channels_;
};

class LinePlant final : public Plant {
public:
  explicit LinePlant(const LineDesign& design) : plan_(design) {}

  std::unique_ptr<Runner> runner(std::uint64_t seed) const override {
    return std::make_unique<LineRunner>(plan_, seed);
  }
  double events(double duration) const override {
    return 4 + static_cast<double>(plan_.channels * plan_.machines.size()) +
           (duration > 0 ? plan_.events_per_time * duration : 0);
  }
  double nominal_rate() const override { return plan_.nominal_rate; }
  double settling_time() const override { return plan_.table.fading_time(); }
  double long_stop() const override { return plan_.table.long_stop(); }
  bool has_life_without_variance() const override { return plan_.table.has_life_without_variance(); }
  bool has_stop_without_variance() const override { return plan_.table.has_stop_without_variance(); }
  bool can_be_partly_down() const override { return plan_.channels > 1; }

private:
  LinePlan plan_;
};

}  // namespace

std::shared_ptr<const Plant> line_plant(const LineDesign& design) { return std::make_shared<LinePlant>(design); }

}  // namespace rel
