#include "runtime/fleet/repair_process.hpp"

#include <algorithm>

#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Calls `visit(time, virtual age)` at the start and after each repair, up to the end of the count. It gives up on a
/// unit that fails past counting, and then returns false.
template <class Visit>
bool follow(const RepairProcess& process, const ProcessStart& start, Stream& stream, const Visit& visit) {
  constexpr int most_failures = 20'000;
  double time = 0;
  double virtual_age = start.virtual_age;
  for (int failure = 0; failure < most_failures; ++failure) {
    visit(time, virtual_age);
    const double gap = process.time_to_hazard(virtual_age, stream.exponential());
    time += gap;
    if (!(time <= start.to)) return true;
    const double earlier = failure == 0 ? start.since_repair : 0;
    virtual_age = process.after_repair(std::max(virtual_age - earlier, 0.0), earlier + gap);
  }
  return false;
}

// Each repair adds the chance that the next failure counts, which varies less than whether it does.
CountMoments simulate_counts(const RepairProcess& process, const ProcessStart& start, std::size_t paths,
                             std::uint64_t seed) {
  double chances = 0;
  double sum = 0;
  double squares = 0;
  for (std::size_t path = 0; path < paths; ++path) {
    Stream stream(seed, path);
    double counted = 0;
    const auto visit = [&](double time, double age) {
      const double wait = std::max(start.from - time, 0.0);
      const double waits = wait > 0 ? std::exp(-process.hazard_after(age, wait)) : 1;
      chances -= waits * std::expm1(-process.hazard_after(age + wait, start.to - time - wait));
      counted += time > start.from ? 1 : 0;
    };
    if (!follow(process, start, stream, visit)) return {infinity, infinity};
    sum += counted;
    squares += square(counted);
  }
  const auto count = static_cast<double>(paths);
  const double variance = (squares - square(sum) / count) / (count - 1);
  return {chances / count, sum > 0 ? variance * chances / sum : chances / count};
}

}  // namespace

RepairProcess RepairProcess::of(Repair repair, const Vector& parameters) {
  return {repair, parameters[0], parameters[1], repair == Repair::minimal ? 1 : parameters[2]};
}

double RepairProcess::virtual_age(std::span<const double> events, double age) const {
  if (is_poisson()) return age;
  double kept = 0;
  double last = 0;
  for (const double event : events) kept = after_repair(kept, event - std::exchange(last, event));
  return kept + age - last;
}

double RepairProcess::rate_at(double virtual_age) const {
  return shape / scale * std::pow(virtual_age / scale, shape - 1);
}

double RepairProcess::hazard_after(double virtual_age, double duration) const {
  if (!(duration > 0)) return 0;
  const double whole = std::pow((virtual_age + duration) / scale, shape);
  return virtual_age > 0 ? -whole * std::expm1(-shape * std::log1p(duration / virtual_age)) : whole;
}

double RepairProcess::time_to_hazard(double virtual_age, double hazard) const {
  const double gathered = std::pow(virtual_age / scale, shape);
  if (gathered < 1e-200) return std::max(0.0, scale * std::pow(hazard, 1 / shape) - virtual_age);
  return virtual_age * std::expm1(std::log1p(hazard / gathered) / shape);
}

PathCount PathCount::for_events(double events, const RepairProcess& process, std::span<const ProcessStart> starts,
                                std::uint64_t seed) {
  if (process.is_poisson()) return {};
  // Starting a path's stream costs about as much as this many failures.
  constexpr double start_of_path = 2;
  std::vector<ProcessStart> whole;
  whole.reserve(starts.size());
  for (const ProcessStart& start : starts) whole.push_back({start.virtual_age, 0, start.to, 1, start.since_repair});
  const double each =
      count_failures(process, whole, {2, seed}).mean + start_of_path * static_cast<double>(starts.size());
  if (!std::isfinite(each))
    throw Error("a unit would fail too often in this time to be simulated", "ask about a shorter time");
  return {static_cast<std::size_t>(std::max(events / std::max(each, 1.0), 4.0)), seed};
}

CountMoments count_failures(const RepairProcess& process, std::span<const ProcessStart> starts, PathCount count) {
  CountMoments total;
  for (std::size_t index = 0; index < starts.size(); ++index) {
    const ProcessStart& start = starts[index];
    CountMoments own;
    if (process.is_poisson()) {
      own.mean = own.variance = process.hazard_after(start.virtual_age + start.from, start.to - start.from);
    } else {
      check_interrupt();
      own = simulate_counts(process, start, count.paths, derived_seed(count.seed, index));
    }
    total = {total.mean + start.units * own.mean, total.variance + start.units * own.variance};
    if (std::isinf(total.mean)) break;
  }
  return total;
}

double flow_at(const RepairProcess& process, double t, PathCount count) {
  if (process.is_poisson()) return process.rate_at(t);
  double sum = 0;
  for (std::size_t path = 0; path < count.paths; ++path) {
    Stream stream(count.seed, path);
    double age_then = 0;
    if (!follow(process, {.to = t}, stream, [&](double time, double age) { age_then = age + t - time; }))
      return infinity;
    sum += process.rate_at(age_then);
  }
  return sum / static_cast<double>(count.paths);
}

History simulate_history(const History& like, const RepairProcess& process, Stream& stream) {
  std::vector<History::Unit> units = like.units();
  std::vector<History::Event> events;
  const std::size_t most_events = 10'000 + 100 * like.events().size();
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    const std::size_t last = like.stops_at_failures() ? events.size() + like.events_of(unit).size() : most_events;
    double age = units[unit].entry;
    for (double virtual_age = age; events.size() < last;) {
      const double gap = std::max(process.time_to_hazard(virtual_age, stream.exponential()), 1e-15 * age + 1e-300);
      if (like.stops_at_failures()) units[unit].end = age + gap;
      age += gap;
      if (age > units[unit].end) break;
      events.push_back({unit, age});
      virtual_age = process.after_repair(virtual_age, gap);
    }
  }
  return {std::move(units), events};
}

}  // namespace rel
