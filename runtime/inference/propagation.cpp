#include "runtime/inference/propagation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/life/curves/band.hpp"
#include "runtime/life/curves/observed_curve.hpp"
#include "runtime/life/curves/open_end.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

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

/// Roughly the operations that observed curves add to one draw: each step is drawn, and a mean is integrated over it.
double cost_of_curves(std::span<const EstimatePtr> estimates, const std::optional<Indicator>& asked) {
  double steps = 0;
  for (const auto& estimate : estimates) {
    if (is_observed_curve(estimate->options().method)) steps += static_cast<double>(estimate->law()->corners().size());
  }
  return steps * (asked && asked->kind >= Indicator::Kind::mean_life ? 5000 : 300);
}

/// Null unless the estimate is a curve that ends with units still working.
std::shared_ptr<const Tabulated> open_curve_of(const Estimate& estimate) {
  const auto curve = std::dynamic_pointer_cast<const Tabulated>(estimate.law());
  return curve && !curve->dies_out() ? curve : nullptr;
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

}  // namespace

Law Scenario::law(const Life& life) const {
  if (!life.estimated) return life.known;
  const auto found = std::find(estimates_.begin(), estimates_.end(), life.estimated);
  const Law law =
      found != estimates_.end() ? laws_[static_cast<std::size_t>(found - estimates_.begin())] : life.estimated->law();
  if (law) return life.derived ? (*life.derived)(law) : law;
  throw Error("this needs a single law, but the estimate has no failures to go on and so has only bounds",
              "build a law from a bound, as in `weibull(fit.scale.lower, fit.shape)`");
}

void Doubts::add(const Life& life) {
  if (life.estimated && std::find(estimates_.begin(), estimates_.end(), life.estimated) == estimates_.end())
    estimates_.push_back(life.estimated);
}

void Doubts::add(const Doubts& others) {
  for (const auto& estimate : others.estimates_) add(Life{nullptr, estimate});
}

Doubts Doubts::turning_at(double t) const {
  Doubts turning = *this;
  turning.turn_ = t;
  return turning;
}

bool Doubts::has_point() const {
  // Every estimate is asked, so that each is fitted, or fails to be, before any thread needs it.
  return std::count_if(estimates_.begin(), estimates_.end(), [](const auto& estimate) { return !estimate->law(); }) ==
         0;
}

Confidence Doubts::confidence() const {
  Confidence chosen = estimates_.front()->options().confidence;
  for (const auto& estimate : estimates_) {
    if (estimate->options().confidence.each_side() > chosen.each_side()) chosen = estimate->options().confidence;
  }
  return chosen;
}

std::size_t Doubts::draws_for(double cost) {
  return static_cast<std::size_t>(std::clamp(1e9 / std::max(cost, 1.0), 500.0, 20'000.0));
}

std::size_t Doubts::for_each_draw(std::size_t count,
                                  const std::function<void(const Scenario&, std::size_t, std::size_t)>& visit,
                                  const std::optional<Indicator>& asked) const {
  std::vector<Draws> draws;
  std::vector<std::vector<std::uint32_t>> orders;
  std::size_t sets = 1;
  for (const auto& estimate : estimates_) {
    Draws& drawn = draws.emplace_back(asked ? estimate->draws_for(*asked, count) : estimate->draws(count));
    if (turn_ && is_observed_curve(estimate->options().method)) drawn = with_crossings(drawn, *turn_);
    sets = std::max(sets, drawn.sets);
    orders.push_back(shuffled_indices(count, estimate->options().seed, orders.size()));
  }

  for_each_piece(count, 32, [&](std::size_t begin, std::size_t end) {
    std::vector<Law> laws(draws.size());
    for (std::size_t set = 0; set < sets; ++set) {
      for (std::size_t index = begin; index < end; ++index) {
        for (std::size_t k = 0; k < draws.size(); ++k) laws[k] = draws[k].law(orders[k][index], set % draws[k].sets);
        visit(Scenario(estimates_, laws), index, set);
      }
    }
  });
  return sets;
}

double Doubts::value(const Indicator& indicator, const std::function<Law(const Scenario&)>& life) const {
  const bool is_rate = indicator.kind == Indicator::Kind::density || indicator.kind == Indicator::Kind::hazard;
  double first_end = infinity;
  for (const auto& estimate : estimates_) {
    // A curve of steps has no rate to lend to a model, and says so itself.
    if (is_rate && !estimate->options().law) estimate->value(indicator);
    if (const auto curve = open_curve_of(*estimate)) first_end = std::min(first_end, curve->knots().back().time);
  }
  const Law point = life({});
  try {
    return evaluate(indicator, *point);
  } catch (const Error&) {
    // A search may have strayed past the end of a curve, which the two extremes below have not got.
    if (std::isinf(first_end) || is_rate || indicator.age.value_or(0) > first_end) throw;
  }
  std::vector<Law> worst;
  std::vector<Law> best;
  for (const auto& estimate : estimates_) {
    const auto curve = open_curve_of(*estimate);
    worst.push_back(curve ? failing_at_once(curve->knots()) : estimate->law());
    best.push_back(curve ? lasting_for_ever(curve->knots()) : estimate->law());
  }
  const double least = evaluate(indicator, *life(Scenario(estimates_, worst)));
  const double most = evaluate(indicator, *life(Scenario(estimates_, best)));
  if (std::abs(most - least) <= 1e-9 * least) return most;
  throw Error(fmt::format("the observed curve ends at {:.6g}, and this depends on what happens later", first_end),
              indicator.kind == Indicator::Kind::mean_life
                  ? "give a `horizon` within the data, or fit a `law` to go beyond them"
                  : "ask about a time or a share that the data reach, or fit a `law` to go beyond them");
}

Bounds Doubts::bounds(const ScenarioMeasure& measure, Domain domain, double cost,
                      const std::optional<Indicator>& asked) const {
  const Target target{domain, [&](const Law& law) { return measure(Scenario(estimates_, {&law, 1})); }};
  const EstimateOptions& first = estimates_.front()->options();
  const bool is_alone = estimates_.size() == 1;
  if (is_alone && !is_observed_curve(first.method)) return estimates_.front()->bounds(target);

  const Confidence level = confidence();
  const double miss = 1 - level.each_side();
  const std::size_t count = is_alone && first.resamples
                                ? *first.resamples
                                : draws_for_tail(draws_for(cost + cost_of_curves(estimates_, asked)), miss);
  if (static_cast<double>(count) * miss < 1) return no_bounds(domain, level, count);
  std::vector<double> values(4 * count);
  const std::size_t sets = for_each_draw(
      count,
      [&](const Scenario& scenario, std::size_t index, std::size_t set) {
        values[set * count + index] = measure(scenario);
      },
      asked);
  Interval range = percentiles_of_draws(
      count, sets, level.each_side(), [&](std::size_t index, std::size_t set) { return values[set * count + index]; });
  if (domain == Domain::probability) range = {target.value_of_score(range.lower), target.value_of_score(range.upper)};
  // An estimate with no failures is drawn, in its hopeful set, with a life that stands for infinity.
  if (!has_point() && range.upper > 1e40) range.upper = std::numeric_limits<double>::infinity();
  if (!has_point() && domain != Domain::real && range.lower < 1e-40) range.lower = 0;
  // A curve that may fall at once is drawn falling an instant later.
  if (asked && asked->is_quantile() && std::abs(range.lower) < 1e-290 + 10 * time_dust * asked->age.value_or(0))
    range.lower = 0;
  if (is_alone) return {range.lower, range.upper, level, "beta_draws"};
  Bounds bounds{
      range.lower,
      range.upper,
      level,
      "draws",
      {fmt::format("Bounds are percentiles over {} joint draws of the {} estimates.", count, estimates_.size())}};
  if (std::any_of(estimates_.begin(), estimates_.end(),
                  [&](const auto& estimate) { return estimate->options().confidence != level; })) {
    bounds.notes.emplace_back("The estimates ask for different confidences, and the most demanding one is used.");
  }
  return bounds;
}

}  // namespace rel
