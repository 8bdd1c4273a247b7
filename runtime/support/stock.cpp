#include "runtime/support/stock.hpp"

#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/life/long_run_limit.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A demand needs a finite mean, so the largest one stands for any that is past counting.
bool is_countless(double stock) { return stock > 0.9 * largest_demand; }

}  // namespace

Stock::Stock(StockPolicy policy) : policy_(std::move(policy)), sources_(policy_.life.sources()) {
  sources_.add(policy_.repair.sources());
}

double Stock::cost() const { return policy_.repair || policy_.life.family() == Family::exponential ? 2000 : 1e6; }

// By Palm's theorem (1938), the number of items in repair is Poisson, with the rate of failures times the mean repair
// as its mean, whatever the law of repair.
Demand Stock::compute_demand(const Scenario& scenario) const {
  const double period = policy_.period.value_or(1);
  const double idle_failures = policy_.installed * policy_.idle_rate * std::max(0.0, period - policy_.usage);
  if (!policy_.repair)
    return periodic_demand(*policy_.life.under(scenario), policy_.installed, policy_.usage, idle_failures,
                           scenario.is_point() ? Accuracy::full : Accuracy::rough);
  constexpr std::string_view help =
      "a pool is sized for the long run; `simulation` with `spares` tries a given `stock`";
  const double mean_life = long_run_mean(policy_.life, scenario, help);
  const double mean_repair = long_run_mean(policy_.repair, scenario, help);
  const double running_failures =
      std::isinf(mean_life) ? 0 : policy_.installed * policy_.usage / positive(mean_life, "item");
  return Demand::poisson((running_failures + idle_failures) / period * non_negative(mean_repair, "item"));
}

Demand Stock::demand(const Scenario& scenario) const {
  if (scenario.is_point() || sources_.empty()) return point_demand_.get([&] { return compute_demand({}); });
  try {
    return compute_demand(scenario);
  } catch (const NoLongRun&) {
    throw;
  } catch (const Error&) {
    // The data may allow a life so short that the demand is past counting, and no stock would meet it.
    return Demand::poisson(largest_demand);
  }
}

double Stock::mean_demand(const Scenario& scenario) const {
  const double mean = demand(scenario).mean();
  return is_countless(mean) ? infinity : mean;
}

const Demand& Stock::doubted_demand() const {
  return doubted_demand_.get([&] {
    if (sources_.empty()) return demand({});
    const std::size_t count = std::min<std::size_t>(affordable_draws(cost()), 4000);
    // With no turning time there are two sets at most.
    std::vector<Demand> drawn(2 * count, Demand::poisson(0));
    const std::size_t sets =
        for_each_draw(sources_, count, [&](const Scenario& scenario, std::size_t index, std::size_t set) {
          drawn[set * count + index] = demand(scenario);
        });
    // Of two sets of draws, the one with the greater demand is the cautious one.
    const auto middle = drawn.begin() + static_cast<std::ptrdiff_t>(count);
    Demand first = Demand::mixture({drawn.begin(), middle});
    const Demand second = Demand::mixture({middle, drawn.end()});
    return sets == 2 && second.unrounded_stock_for(policy_.confidence) > first.unrounded_stock_for(policy_.confidence)
               ? second
               : first;
  });
}

KitPart Stock::kit_part(double price, bool with_doubt) const {
  return {with_doubt || !sources_.has_point() ? doubted_demand() : demand({}), price, shelf_loss()};
}

double Stock::base() const {
  if (policy_.given) return *policy_.given;
  if (!sources_.has_point()) return doubted_demand().stock_for(policy_.confidence);
  return policy_.by_handbook ? handbook_pool(demand({}).mean(), policy_.confidence)
                             : demand({}).stock_for(policy_.confidence);
}

double Stock::with_allowance(double stock) const {
  return std::isinf(stock) ? stock : stock + shelf_allowance(stock, shelf_loss());
}

double Stock::total_with_doubt() const {
  const double needed = doubted_demand().stock_for(policy_.confidence);
  return is_countless(needed) ? infinity : with_allowance(needed);
}

double Stock::smooth_base(const Scenario& scenario) const {
  const Demand needed = demand(scenario);
  const double exact = needed.unrounded_stock_for(policy_.confidence) + 1;
  if (!policy_.by_handbook || (needed.mean() >= 1 && !scenario.is_point())) return exact;
  return exact - (needed.stock_for(policy_.confidence) - handbook_pool(needed.mean(), policy_.confidence));
}

double Stock::rounded(double smooth) { return is_countless(smooth) ? infinity : std::max(0.0, std::ceil(smooth - 1)); }

Chance all_suffice(const std::vector<std::shared_ptr<const Stock>>& stocks, const std::vector<double>& sizes,
                   const Scenario& scenario) {
  double log_chance = 0;
  for (std::size_t part = 0; part < stocks.size(); ++part)
    log_chance += log_of(stocks[part]->demand(scenario).at_most(sizes[part]));
  return chance_from_log(log_chance);
}

}  // namespace rel
