#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/simulation/event_tools.hpp"
#include "runtime/simulation/plant.hpp"

namespace rel {
namespace {

class ShiftRunner final : public Runner {
public:
  ShiftRunner(const Shift& shift, double step, std::uint64_t seed)
      : shift_(shift), step_(step), seed_(seed), stores_(shift.stages.size()), working_(stores_) {}

  RunResult run(std::uint64_t index, const RunGoal& goal) override {
    const double steps = round_down(goal.until / step_);
    Stream stream(seed_, index);
    stops_.clear();
    for (std::size_t stage = 0; stage < stores_.size(); ++stage) {
      const ShiftStage& plan = shift_.stages[stage];
      stores_[stage] = plan.stock;
      for (auto failed =
               static_cast<std::size_t>(stream.binomial(static_cast<double>(plan.units), plan.failure_chance));
           failed > 0; --failed) {
        const double start = std::floor(stream.uniform() * steps);
        auto repair = plan.repairs.begin();
        for (double place = stream.uniform(); repair + 1 != plan.repairs.end() && (place -= repair->second) > 0;)
          ++repair;
        stops_.push_back({stage, start, start + static_cast<double>(repair->first)});
      }
    }
    RunResult result;
    std::uint32_t ticks = 0;
    for (std::size_t done = 0; done < static_cast<std::size_t>(steps); ++done) {
      count_event(result, ticks);
      const auto step = static_cast<double>(done);
      for (std::size_t stage = 0; stage < stores_.size(); ++stage)
        working_[stage] = static_cast<double>(shift_.stages[stage].units);
      for (const Stop& stop : stops_) working_[stop.stage] -= step >= stop.start && step < stop.end ? 1 : 0;
      result.output += shift_.advance(stores_, working_);
    }
    if (meets(result.output, goal.volume)) result.finished = goal.until;
    return result;
  }

private:
  struct Stop {
    std::size_t stage;
    double start;
    double end;
  };

  const Shift& shift_;
  double step_;
  std::uint64_t seed_;
  std::vector<double> stores_;
  std::vector<double> working_;
  std::vector<Stop> stops_;
};

class ShiftPlant final : public Plant {
public:
  ShiftPlant(Shift shift, double step) : shift_(std::move(shift)), step_(step) {}

  std::unique_ptr<Runner> runner(std::uint64_t seed) const override {
    return std::make_unique<ShiftRunner>(shift_, step_, seed);
  }
  double events(double duration) const override {
    return 4 + (8 + duration / step_) * static_cast<double>(shift_.stages.size()) / 6;
  }
  double nominal_rate() const override { return shift_.feed / step_; }
  double settling_time() const override { throw Error("a stepped flow describes one shift, and has no long run"); }
  double long_stop() const override {
    std::size_t steps = 0;
    for (const ShiftStage& stage : shift_.stages) {
      for (const auto& [repair, chance] : stage.repairs) steps = std::max(steps, stage.failure_chance > 0 ? repair : 0);
    }
    return static_cast<double>(steps) * step_;
  }

private:
  Shift shift_;
  double step_;
};

}  // namespace

std::shared_ptr<const Plant> shift_plant(Shift shift, double step) {
  return std::make_shared<ShiftPlant>(std::move(shift), step);
}

}  // namespace rel
