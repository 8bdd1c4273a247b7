#include "runtime/life/long_run_limit.hpp"

#include <cmath>

#include "runtime/laws/moments.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

double long_run_mean(const Life& life, const Scenario& scenario, std::string_view help) {
  const Law law = life.under(scenario);
  // Data without failures have no point law, but their shape is given, and so is the same in every scenario.
  return scenario.is_point() || !life.sources().has_point() ? finite_mean(*law, help) : law->mean();
}

double long_run_limit(const std::function<double(const Scenario&)>& figure, const Scenario& scenario) {
  const double value = figure(scenario);
  if (!std::isnan(value)) return value;
  const auto with_means = [&](double times_typical) {
    return figure(scenario.changed([&](const SourceState& state) {
      const bool has_no_mean = state.law && std::isinf(state.law->mean());
      return has_no_mean ? SourceState::of(exponential(times_typical * state.law->typical_time())) : state;
    }));
  };
  // A figure that follows the stand-in has no finite limit.
  const double farther = with_means(1e16);
  return farther > 10 * with_means(1e14) ? infinity : farther;
}

}  // namespace rel
