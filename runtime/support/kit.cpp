#include "runtime/support/kit.hpp"

#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/support/knapsack.hpp"

namespace rel {
namespace {

double cost_of(const KitPart& part, double stock) {
  return part.price * (stock + shelf_allowance(stock, part.shelf_loss));
}

/// Each part's stocks, from the least worth considering until it practically always suffices, or a kit with it must
/// cost more than `dearest`. As knapsack options, the weight is the cost and the loss is minus the logarithm of the
/// chance.
struct Menu {
  Menu(const std::vector<KitPart>& of, double least_chance, double dearest = infinity) : parts(of) {
    double spare_money = dearest;
    for (const KitPart& part : parts)
      spare_money -= cost_of(part, lowest.emplace_back(part.demand.stock_for(least_chance)));
    double size = 0;
    for (const KitPart& part : parts) {
      const double least = lowest[positions.size()];
      const double affordable = std::max(0.0, std::ceil(spare_money / part.price));
      const double extras = std::min(part.demand.stock_for(1 - 1e-15) - least, affordable);
      check_limit(Limit::list_length, size += extras + 1, "this kit has too many stock levels to choose from");
      std::vector<Option>& options = positions.emplace_back();
      while (options.empty() || (static_cast<double>(options.size()) <= extras && options.back().loss > 0)) {
        const double stock = least + static_cast<double>(options.size());
        options.push_back({cost_of(part, stock), -log_of(part.demand.at_most(stock))});
      }
    }
  }

  Kit kit(const std::vector<std::size_t>& options) const {
    Kit result;
    double loss = 0;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      result.base.push_back(lowest[part] + static_cast<double>(options[part]));
      result.bought.push_back(result.base.back() + shelf_allowance(result.base.back(), parts[part].shelf_loss));
      result.cost += positions[part][options[part]].weight;
      loss += positions[part][options[part]].loss;
    }
    result.achieved = std::exp(-loss);
    return result;
  }

  const std::vector<KitPart>& parts;
  std::vector<double> lowest;
  std::vector<std::vector<Option>> positions;
};

}  // namespace

double shelf_allowance(double base, double shelf_loss) { return round_up(base * shelf_loss); }

Kit cheapest_kit(const std::vector<KitPart>& parts, double confidence) {
  // A kit in which every part has an equal share of the risk suffices, so the best one costs no more.
  const double share = 1 - (1 - proper_probability(confidence, "confidence")) / static_cast<double>(parts.size() + 1);
  double dearest = 0;
  for (const KitPart& part : parts) dearest += cost_of(part, part.demand.stock_for(share));
  const Menu menu(parts, confidence, dearest);
  // Here the chance is what is limited and the cost what is lost, so each position is turned round.
  std::vector<std::vector<Option>> positions = menu.positions;
  for (std::vector<Option>& options : positions) {
    std::reverse(options.begin(), options.end());
    for (Option& option : options) std::swap(option.weight, option.loss);
  }
  std::optional<Selection> best = best_selection(positions, -std::log(confidence));
  if (!best) throw Error("this confidence is closer to 100% than can be computed", "", "confidence");
  for (std::size_t part = 0; part < parts.size(); ++part)
    best->options[part] = positions[part].size() - 1 - best->options[part];
  Kit kit = menu.kit(best->options);
  kit.gap = best->gap;
  return kit;
}

Kit best_kit_within(const std::vector<KitPart>& parts, double budget) {
  const Menu menu(parts, 1e-100, budget);
  const std::optional<Selection> best = best_selection(menu.positions, non_negative(budget, "budget") * (1 + 1e-12));
  if (!best)
    throw Error("no kit within this budget has any real chance of sufficing",
                "raise the budget, or give `confidence` to find the cost", "budget");
  Kit kit = menu.kit(best->options);
  kit.gap = kit.achieved * std::expm1(best->gap);
  return kit;
}

std::vector<Kit> kit_frontier(const std::vector<KitPart>& parts) {
  const Menu menu(parts, 0.01);
  double dearest = 0;
  for (const KitPart& part : parts) dearest = std::max(dearest, part.price);
  std::vector<Kit> kits;
  for (int step = -100; step < 400 && (kits.empty() || kits.back().achieved < 0.9995); ++step) {
    Kit kit = menu.kit(select_at_price(menu.positions, std::pow(0.92, step) / dearest));
    if (kit.achieved >= 0.01 && (kits.empty() || kit.cost > kits.back().cost)) kits.push_back(std::move(kit));
  }
  return kits;
}

}  // namespace rel
