#include "runtime/simulation/long_run.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A long-run window ends at this many warm-ups, so a fifth of the work is thrown away.
constexpr double window_end = 5;
/// A smaller relative difference from the long run is not worth a warning.
constexpr double material_difference = 0.01;

Window long_run_window(double warmup) { return {warmup, window_end * warmup, true}; }

double longest_warmup(const TimeAverage& average, const Effort& effort) {
  const auto runs = static_cast<double>(std::min(effort.runs.value_or(Sampler::fewest_runs), Sampler::fewest_runs));
  return time_of_events(average.events, effort.most_events / runs / window_end);
}

/// A run should also be long enough to be worth starting.
double first_warmup(const TimeAverage& average, double settling_time) {
  const double worthwhile = time_of_events(average.events, 4 + average.events(0));
  const double warmup = std::isfinite(worthwhile) ? std::max(settling_time, worthwhile) : settling_time;
  if (!(warmup > 0)) return 1;
  if (std::isinf(warmup)) return warmup;
  // One digit, since the report shows it.
  const double unit = std::pow(10, std::floor(std::log10(warmup)));
  return std::ceil(warmup / unit) * unit;
}

/// Whether two results lie more than so many standard errors apart, as their bounds show them.
bool differ(const SampledValue& first, const SampledValue& second, double errors, const Effort& effort) {
  const SampledValue& low = first.value < second.value ? first : second;
  const SampledValue& high = first.value < second.value ? second : first;
  const double error = std::hypot(low.bounds.upper - low.value, high.value - high.bounds.lower);
  return high.value - low.value > errors * error / normal_quantile(effort.confidence.each_side());
}

double relative_half_width(const SampledValue& found) {
  return found.value > 0 ? (found.bounds.upper - found.bounds.lower) / 2 / found.value : infinity;
}

// The second half of the warm-up is sampled apart. What is left of the start is several times larger there than in the
// window, so a somewhat coarser sample will show it. A false alarm costs only a longer window.
std::optional<SampledValue> find_long_run(const TimeAverage& average, double warmup, const Effort& effort,
                                          std::optional<double> precision) {
  const double longest = longest_warmup(average, effort);
  const bool is_cut_short = warmup > longest;
  for (warmup = std::min(warmup, longest);; warmup *= 4) {
    std::optional<SampledValue> found = average.sample(long_run_window(warmup), precision);
    if (!found) return found;
    found->window = long_run_window(warmup);
    const double coarse = std::min(1.5 * relative_half_width(*found), 0.2);
    const std::optional<SampledValue> early = average.sample({warmup / 2, warmup, true}, coarse);
    const bool has_settled = !is_cut_short && !(early && differ(*early, *found, 2.5, effort));
    found->is_unsettled = !has_settled;
    if (has_settled || !(4 * warmup < longest)) return found;
  }
}

/// Other laws may take longer to settle, and get a later window as far as that can be afforded.
SampledValue probe_window(const TimeAverage& average, const Probe& probe) {
  constexpr double fewest_runs = 8;
  Window window = *probe.window;
  if (window.starts_mixed) {
    const double affordable = time_of_events(average.events, probe.events / fewest_runs / window_end);
    window =
        long_run_window(std::max(window.from, std::min(first_warmup(average, average.settling_time()), affordable)));
  }
  SampledValue found = or_no_answer(average.sample(window, std::nullopt));
  found.window = window;
  return found;
}

void compare_with_long_run(SampledValue& found, const TimeAverage& average, const Effort& effort) {
  double settling_time = 0;
  try {
    settling_time = average.settling_time();
  } catch (const Error& error) {
    found.is_unsettled = true;
    found.why_no_long_run = error.what();
    return;
  }
  const Effort checking = checking_effort(effort);
  const double warmup = first_warmup(average, settling_time);
  if (warmup > longest_warmup(average, checking)) {
    // The long run is too costly to sample just for this, so the model's own time scale must decide.
    const Window& window = *found.window;
    found.is_unsettled = window.from < settling_time && material_difference * window.until < settling_time;
    return;
  }
  const double size = average.is_share ? std::min(found.value, 1 - found.value) : found.value;
  const double finest = found.value > 0 ? material_difference * size / found.value : 0;
  const double precision = std::clamp(relative_half_width(found), finest, 0.05);
  const std::optional<SampledValue> long_run = find_long_run(average, warmup, checking, precision);
  if (!long_run || !differ(found, *long_run, 3, effort)) return;
  if (std::abs(found.value - long_run->value) <= material_difference * size) return;
  found.is_unsettled = true;
  if (!long_run->is_unsettled) found.long_run = long_run->value;
}

}  // namespace

double time_of_events(const std::function<double(double)>& events_in, double events) {
  constexpr double long_time = 1e30;
  return events * long_time / (events_in(long_time) - events_in(0));
}

Effort checking_effort(const Effort& effort) {
  return {.confidence = effort.confidence, .seed = derived_seed(effort.seed, 1), .most_events = 1e7};
}

SampledValue average_over_time(const TimeAverage& average, const Period& period, const Effort& effort) {
  if (effort.probe && effort.probe->window) return probe_window(average, *effort.probe);
  if (period.horizon == 0) {
    const double warmup = std::max(period.warmup, first_warmup(average, average.settling_time()));
    // A warm-up that the study asks for is given, whatever it costs.
    Effort allowed = effort;
    const double asked_for = static_cast<double>(Sampler::fewest_runs) * average.events(window_end * period.warmup);
    allowed.most_events = std::max(effort.most_events, asked_for);
    return or_no_answer(find_long_run(average, warmup, allowed, std::nullopt));
  }
  const Window window{period.warmup, period.horizon};
  SampledValue found = or_no_answer(average.sample(window, std::nullopt));
  found.window = window;
  compare_with_long_run(found, average, effort);
  return found;
}

void require_long_run(const LifeLaw& law) { finite_mean(law, "give a `horizon`, for the average up to that time"); }

double fading_time(const LifeLaw& law) {
  const double mean = law.mean();
  if (!(mean > 0) || std::isinf(mean)) return std::max(mean, 0.0);
  double time = mean;
  while (law.failed_by(time).no > 0 && law.failed_by(time).no * law.mean_after(time, infinity) > 1e-3 * mean)
    time *= 1.5;
  return time;
}

}  // namespace rel
