#include "runtime/inference/coverage.hpp"

#include <mutex>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

Coverage count_coverage(double truth, std::size_t samples, const std::function<Bounds(std::size_t)>& trial) {
  Coverage total;
  std::mutex guard;
  for_each_piece(samples, 1, [&](std::size_t run, std::size_t /*end*/) {
    std::optional<Bounds> bounds;
    try {
      bounds = trial(run);
    } catch (const Error&) {
      bounds.reset();
    }
    const bool lower = bounds && bounds->lower <= truth + 1e-12 * std::abs(truth);
    const bool upper = bounds && bounds->upper >= truth - 1e-12 * std::abs(truth);
    const std::lock_guard lock(guard);
    ++(bounds ? total.with_bounds : total.without_bounds);
    total.lower_held += lower ? 1 : 0;
    total.upper_held += upper ? 1 : 0;
    total.both_held += lower && upper ? 1 : 0;
  });
  return total;
}

Coverage measure_coverage(const Uncertain<double>& quantity, double truth,
                          const std::function<Bounds(const Uncertain<double>&)>& bounds, std::size_t samples) {
  const Sources& sources = quantity.sources();
  std::vector<DataSource::Repeater> repeaters;
  for (const auto& source : sources) repeaters.push_back(source->repeater());
  return count_coverage(truth, samples, [&](std::size_t run) {
    Sources again;
    for (std::uint32_t index = 0; index < sources.size(); ++index) {
      const std::uint64_t seed = sources[index]->settings().seed;
      Stream stream(derived_seed(seed, 1), run, index);
      again.add(Sources(repeaters[index](stream, derived_seed(seed, run + 2))));
    }
    const auto under = [&](const Scenario& scenario) {
      std::vector<SourceState> states;
      states.reserve(again.size());
      for (const auto& source : again) states.push_back(scenario.state_of(*source));
      return quantity.under(Scenario(sources, std::move(states)));
    };
    return bounds(Uncertain<double>(again, under));
  });
}

}  // namespace rel
