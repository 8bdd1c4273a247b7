#include "runtime/inference/propagation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

/// Draws may come in order of size, so each estimate's are shuffled to pair them at random with the others'.
std::vector<std::uint32_t> shuffled_indices(std::size_t count, std::uint64_t seed, std::size_t which) {
  std::vector<std::uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  Stream stream(derived_seed(seed, 0), which + 1);
  for (std::size_t i = count; i > 1; --i)
    std::swap(order[i - 1], order[static_cast<std::size_t>(stream.uniform() * static_cast<double>(i))]);
  return order;
}

/// A high confidence needs more than the `usual` draws, to put some beyond each bound.
std::size_t draws_for_tail(std::size_t usual, double miss) {
  const auto least = static_cast<double>(usual);
  return static_cast<std::size_t>(std::clamp(10 / miss, least, 20 * least));
}

Bounds no_bounds(Domain domain, Confidence level, std::size_t count) {
  return {domain == Domain::real ? -infinity : 0,
          domain == Domain::probability ? 1 : infinity,
          level,
          "draws",
          {fmt::format("The {} draws that can be afforded give no bounds at so high a confidence.", count)}};
}

/// No law has an infinite scale, so a source without failures is drawn, in its hopeful set, with a life e^200 times its
/// running time. A bound far outside the range of real results comes from that stand-in, and is given its limit.
Interval with_limits_restored(Interval range, Domain domain) {
  constexpr double largest_real_result = 1e40;
  if (range.upper > largest_real_result) range.upper = infinity;
  if (domain != Domain::real && range.lower < 1 / largest_real_result) range.lower = 0;
  return range;
}

Interval drawn_range(const Uncertain<double>& measure, Domain domain, std::size_t count, const DrawPurpose& purpose) {
  const Sources& sources = measure.sources();
  std::vector<double> values(most_sets * count);
  const auto record = [&](const Scenario& scenario, std::size_t index, std::size_t set) {
    values[set * count + index] = measure.under(scenario);
  };
  const std::size_t sets = for_each_draw(sources, count, record, purpose);
  Interval range =
      percentiles_of_draws(count, sets, sources.confidence().each_side(),
                           [&](std::size_t index, std::size_t set) { return values[set * count + index]; });
  if (domain == Domain::probability) {
    const Target odds{domain};
    range = {odds.value_of_score(range.lower), odds.value_of_score(range.upper)};
  }
  return sources.has_point() ? range : with_limits_restored(range, domain);
}

}  // namespace

std::size_t affordable_draws(double cost) {
  return static_cast<std::size_t>(std::clamp(1e9 / std::max(cost, 1.0), 500.0, 20'000.0));
}

Interval percentiles_of_draws(std::size_t count, std::size_t sets, double level,
                              const std::function<double(std::size_t, std::size_t)>& value) {
  Interval range{infinity, -infinity};
  std::vector<double> values(count);
  for (std::size_t set = 0; set < sets; ++set) {
    for_each_piece(count, 64, [&](std::size_t begin, std::size_t end) {
      for (std::size_t index = begin; index < end; ++index) {
        values[index] = value(index, set);
        if (std::isnan(values[index]))
          throw Error("this quantity has no value for some of the laws that the data allow");
      }
    });
    range.lower = std::min(range.lower, sample_quantile(values, 1 - level));
    range.upper = std::max(range.upper, sample_quantile(values, level));
  }
  return range;
}

std::size_t for_each_draw(const Sources& sources, std::size_t count,
                          const std::function<void(const Scenario&, std::size_t, std::size_t)>& visit,
                          const DrawPurpose& purpose) {
  std::vector<StateDraws> draws;
  std::vector<std::vector<std::uint32_t>> orders;
  std::size_t sets = 1;
  for (const auto& source : sources) {
    sets = std::max(sets, draws.emplace_back(source->draws(count, purpose)).sets);
    orders.push_back(shuffled_indices(count, source->settings().seed, orders.size()));
  }
  for_each_piece(count, 32, [&](std::size_t begin, std::size_t end) {
    for (std::size_t set = 0; set < sets; ++set) {
      for (std::size_t index = begin; index < end; ++index) {
        std::vector<SourceState> states(draws.size());
        for (std::size_t k = 0; k < draws.size(); ++k)
          states[k] = draws[k].state(orders[k][index], set % draws[k].sets);
        visit(Scenario(sources, std::move(states)), index, set);
      }
    }
  });
  return sets;
}

Bounds bounds_of(const Uncertain<double>& measure, Domain domain, double cost, const DrawPurpose& purpose) {
  const Sources& sources = measure.sources();
  const bool is_alone = sources.size() == 1;
  const auto of_state = [&](const SourceState& state) { return measure.under(Scenario(sources, {state})); };
  if (const auto own = is_alone ? sources[0]->bounds(domain, of_state) : std::nullopt) return *own;

  const Confidence level = sources.confidence();
  const double miss = 1 - level.each_side();
  for (const auto& source : sources) cost += source->cost_of_draw(purpose);
  const std::optional<std::size_t> asked_for = is_alone ? sources[0]->settings().draws : std::nullopt;
  const std::size_t count = asked_for.value_or(draws_for_tail(affordable_draws(cost), miss));
  if (static_cast<double>(count) * miss < 1) return no_bounds(domain, level, count);
  const auto [lower, upper] = drawn_range(measure, domain, count, purpose);
  if (is_alone) return {lower, upper, level, "beta_draws"};
  Bounds bounds{
      lower,
      upper,
      level,
      "draws",
      {fmt::format("Bounds are percentiles over {} joint draws of the {} estimates.", count, sources.size())}};
  if (std::any_of(sources.begin(), sources.end(),
                  [&](const auto& source) { return source->settings().confidence != level; })) {
    bounds.notes.emplace_back("The estimates ask for different confidences, and the most demanding one is used.");
  }
  return bounds;
}

}  // namespace rel
