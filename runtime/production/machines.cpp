#include "runtime/production/machines.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/laws/blend.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

class Channel final : public Repairable {
public:
  Channel(const Line& line, Law downtime) : line_(line), downtime_(std::move(downtime)) {}

  Chance availability(std::optional<double> t) const override { return line_availability(line_, t); }
  double failure_frequency() const override { return line_.merged().failure_rate * availability({}).yes; }
  Law first_failure() const override { return exponential(1 / (line_.failure_rate * line_.channels)); }
  Law downtime() const override { return downtime_; }
  Chance stays_up(double t) const override {
    return chance_from_log(log_of(availability({})) - line_.merged().failure_rate * t);
  }

private:
  Line line_;
  Law downtime_;
};

}  // namespace

double MachineLaws::failure_rate(const Scenario& scenario) const {
  if (!life) return 0;
  if (life.under(scenario)->form().family != Family::exponential ||
      repair.under(scenario)->form().family != Family::exponential) {
    throw NeedsSimulation(
        fmt::format("the formulas need exponential laws of life and repair, and `{}` has another", name));
  }
  return 1 / life.under(scenario)->mean();
}

Line with_machines(Line line, const std::vector<MachineLaws>& machines, const Scenario& scenario) {
  for (const MachineLaws& machine : machines) {
    const double rate = machine.failure_rate(scenario);
    line.failure_rate += rate;
    line.mean_repair += rate / line.failure_rate * (machine.mean_repair(scenario) - line.mean_repair);
  }
  return line;
}

std::shared_ptr<const Repairable> line_channel(const Line& line, const std::vector<MachineLaws>& machines,
                                               const Scenario& scenario) {
  std::vector<std::pair<Law, double>> repairs;
  repairs.reserve(machines.size());
  for (const MachineLaws& machine : machines)
    repairs.emplace_back(machine.repair.under(scenario), machine.failure_rate(scenario) / line.failure_rate);
  return std::make_shared<const Channel>(line, mixture(repairs));
}

}  // namespace rel
