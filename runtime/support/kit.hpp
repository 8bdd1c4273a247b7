#pragma once

#include "runtime/support/demand.hpp"

namespace rel {

struct KitPart {
  Demand demand;
  double price = 0;
  /// The share of the stock that is expected to fail on the shelf, and is bought on top of it.
  double shelf_loss = 0;
};

struct Kit {
  /// For each part, the stock that meets the demand, and what is bought with the allowance for the shelf.
  std::vector<double> base;
  std::vector<double> bought;
  double cost = 0;
  /// The chance that no part runs out.
  double achieved = 0;
  /// Zero if proven best. Otherwise, how much cheaper, or how much likelier to suffice, the best kit might be.
  double gap = 0;
};

double shelf_allowance(double base, double shelf_loss);

Kit cheapest_kit(const std::vector<KitPart>& parts, double confidence);
Kit best_kit_within(const std::vector<KitPart>& parts, double budget);

/// Best kits over a range of costs, in rising order.
std::vector<Kit> kit_frontier(const std::vector<KitPart>& parts);

}  // namespace rel
