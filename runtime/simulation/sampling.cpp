#include "runtime/simulation/sampling.hpp"

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/execution.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"
#include "runtime/numerics/vector_math.hpp"

namespace rel {
namespace {

std::size_t clamped(double value, double least, double most) {
  return static_cast<std::size_t>(std::clamp(value, least, most));
}

std::size_t runs_of_probe(const Probe& probe, double cost) {
  constexpr double fewest = 4;
  constexpr double most_events = 1e8;
  if (fewest * cost > std::max(20 * probe.events, most_events)) throw Error("the runs would be too long to simulate");
  return clamped(std::min(probe.runs, 2 * probe.events / cost), fewest, static_cast<double>(limit(Limit::runs)));
}

}  // namespace

Effort probing_effort(const Effort& effort, const SampledValue& found, double share) {
  // A coarse result, such as a reliability near 1 that has met a few failures, cannot be thinned. It gets more work, as
  // long as that is too slight to be felt.
  constexpr double slight_work = 2e5;
  constexpr double fine_enough = 0.03;
  // A study that gives its `runs` has said how much work it wants.
  const double most_times = effort.runs ? 3 : 30;
  const double coarseness =
      (found.bounds.upper - found.bounds.lower) / 2 / std::min(found.value, std::abs(1 - found.value));
  const double wanted = std::fmin(square(coarseness / fine_enough), slight_work / std::max(found.events, 1.0));
  const double times = share * std::clamp(wanted, 1.0, most_times);
  Effort probing = effort;
  probing.probe = {times * found.runs, times * found.events, found.window, found.is_importance_sampled, share < 0.5};
  return probing;
}

Sampler::Sampler(const Effort& effort, double cost, std::size_t width, RunBatch batch, std::size_t granule)
    : effort_(effort), cost_(std::max(cost, 0.1)), width_(width), batch_(std::move(batch)), granule_(granule) {
  if (effort.probe) effort_.runs = runs_of_probe(*effort.probe, cost_);
  const auto runs = static_cast<double>(effort_.runs.value_or(fewest_runs));
  check_limit(Limit::runs, runs, "there are too many runs");
  check_limit(Limit::events, runs * cost_, "this simulation would take too long",
              "use fewer `runs` or a shorter `horizon`");
}

// The pieces are worked through in waves, so that memory does not grow with the runs. Each rank takes every n-th piece
// of a wave.
void Sampler::add_runs(std::size_t first, std::size_t end, std::vector<double>& sums, Progress& progress) const {
  const std::size_t piece =
      padded(clamped(std::min(1e5 / cost_, static_cast<double>(end - first) / 16), 1, 1e6), granule_);
  const std::size_t pieces = (end - first + piece - 1) / piece;
  const Ranks* others = Execution::current().settings().ranks.get();
  const std::size_t rank_count = others ? others->count() : 1;
  const std::size_t wave =
      rank_count *
      clamped(std::min(4e7 / (cost_ * static_cast<double>(piece)), 1e6 / static_cast<double>(width_)), 64, 512);
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<std::size_t> done = 0;
  for (std::size_t start = 0; start < pieces; start += wave) {
    const std::size_t count = std::min(wave, pieces - start);
    std::vector<double> parts(count * width_ + 1);
    const auto work = [&](std::size_t rank, std::size_t ranks) {
      for_each_piece(count, 1, [&](std::size_t index, std::size_t /*end*/) {
        if (index % ranks != rank) return;
        // Summing in place would make the threads fight over cache lines.
        std::vector<double> own(width_);
        const std::size_t from = first + (start + index) * piece;
        batch_(from, std::min(piece, end - from), own);
        std::copy(own.begin(), own.end(), parts.begin() + static_cast<std::ptrdiff_t>(index * width_));
        done += ranks;
        if (std::this_thread::get_id() == caller)
          progress.report(std::min(1.0, static_cast<double>(done) / static_cast<double>(pieces)));
      });
    };
    try {
      work(others ? others->own() : 0, rank_count);
    } catch (const Error&) {
      if (rank_count == 1) throw;
      parts.back() = 1;
    }
    if (others) others->share(parts);
    // An error on one rank must be met by all, or the others would wait for it for ever.
    if (parts.back() > 0) work(0, 1);
    for (std::size_t i = 0; i + 1 < parts.size(); ++i) sums[i % width_] += parts[i];
  }
}

const Sampler::Stage& Sampler::stage(std::size_t index) {
  if (index < stages_.size()) return stages_[index];
  Stage next = stages_.empty() ? Stage{0, std::vector<double>(width_)} : stages_.back();
  const std::size_t before = next.runs;
  next.runs = effort_.runs.value_or(
      padded(before == 0 ? clamped(2e6 / cost_, fewest_runs, 2048) : before + before / 2, granule_));
  Progress progress;
  add_runs(before, next.runs, next.sums, progress);
  return stages_.emplace_back(std::move(next));
}

std::optional<SampledValue> Sampler::settle(
    const std::function<std::optional<SampledValue>(std::span<const double>, double)>& read,
    std::optional<double> precision) {
  const double wanted = precision.value_or(effort_.precision);
  for (std::size_t index = 0;; ++index) {
    const Stage& reached = stage(index);
    const auto runs = static_cast<double>(reached.runs);
    std::optional<SampledValue> result = read(reached.sums, runs);
    const bool is_precise = effort_.runs || std::isinf(wanted) ||
                            (result && !result->is_unconfirmed &&
                             result->bounds.upper - result->bounds.lower <= 2 * wanted * std::abs(result->value));
    const bool is_capped = !is_precise && (1.5 * runs * cost_ > effort_.most_events ||
                                           1.5 * runs > static_cast<double>(limit(Limit::runs)));
    if (!is_precise && !is_capped) continue;
    if (result) {
      result->runs = runs;
      result->events = runs * cost_;
      result->is_capped = is_capped;
    }
    return result;
  }
}

std::optional<SampledValue> read_share(double hits, double trials, double level) {
  if (trials == 0) return std::nullopt;
  return SampledValue{hits / trials, binomial_bounds(hits, trials, level)};
}

SampledValue complement(SampledValue chance) {
  chance.value = 1 - chance.value;
  chance.bounds.lower = 1 - std::exchange(chance.bounds.upper, 1 - chance.bounds.lower);
  if (chance.long_run) chance.long_run = 1 - *chance.long_run;
  return chance;
}

SampledValue scaled(SampledValue found, double factor) {
  for (double* number : {&found.value, &found.bounds.lower, &found.bounds.upper}) *number *= factor;
  if (found.long_run) *found.long_run *= factor;
  return found;
}

SampledValue with_unseen_tail(SampledValue found, double added) {
  if (added <= (found.bounds.upper - found.value) / 4) return found;
  found.has_unseen_tail = true;
  // The tail is itself only estimated, so there is no bound once it is as large as all that was seen.
  found.bounds.upper = added < found.value ? found.bounds.upper + 1.5 * added : infinity;
  return found;
}

SampledValue square_root(SampledValue variance) {
  for (double* number : {&variance.value, &variance.bounds.lower, &variance.bounds.upper}) *number = std::sqrt(*number);
  return variance;
}

SampledValue or_no_answer(const std::optional<SampledValue>& result) {
  if (result) return *result;
  throw Error("the simulation never met the case that this asks about, so it has no value",
              "give it more `runs` or a longer `horizon`, or ask about an earlier age");
}

}  // namespace rel
