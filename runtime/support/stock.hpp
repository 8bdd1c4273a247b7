#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/life/life.hpp"
#include "runtime/support/kit.hpp"

namespace rel {

struct StockPolicy {
  Life life;
  /// For a pool whose failed items come back to the shelf. Otherwise they are thrown away, and the shelf is refilled
  /// every `period`.
  Life repair;
  double installed = 1;
  std::optional<double> period;
  /// Each item's running time within the period, or within a unit of time if there is no period.
  double usage = 1;
  /// The failure rates of an installed item that is not running, and of one on the shelf.
  double idle_rate = 0;
  double storage_rate = 0;
  double confidence = 0.9;
  /// A stock that is already chosen.
  std::optional<double> given;
  bool by_handbook = false;
};

/// The spares of one kind of part.
class Stock {
public:
  explicit Stock(StockPolicy policy);

  const StockPolicy& policy() const { return policy_; }
  const Sources& sources() const { return sources_; }
  /// Roughly the operations in finding one demand.
  double cost() const;
  /// The share of the stock that is expected to fail on the shelf.
  double shelf_loss() const { return policy_.storage_rate * policy_.period.value_or(0); }

  Demand demand(const Scenario& scenario) const;
  /// Infinite if it is past counting.
  double mean_demand(const Scenario& scenario) const;
  /// The demand averaged over what the data allow, which is its predictive distribution.
  const Demand& doubted_demand() const;

  /// As a part of a kit. Where there is no point estimate, the doubt is always counted.
  KitPart kit_part(double price, bool with_doubt) const;

  /// The stock that was given, or the one that the point estimates call for.
  double base() const;
  double with_allowance(double stock) const;
  /// What is bought once the doubt is counted. Infinite if the data do not bound it.
  double total_with_doubt() const;

  /// A stock is a staircase in the parameters, so its bounds are found on this smooth and positive curve under it, and
  /// then `rounded`.
  double smooth_base(const Scenario& scenario) const;
  static double rounded(double smooth);

private:
  Demand compute_demand(const Scenario& scenario) const;

  StockPolicy policy_;
  Sources sources_;
  Lazy<Demand> point_demand_;
  Lazy<Demand> doubted_demand_;
};

/// The chance that no part runs out, with `sizes` of each on the shelf. The demands are independent.
Chance all_suffice(const std::vector<std::shared_ptr<const Stock>>& stocks, const std::vector<double>& sizes,
                   const Scenario& scenario);

}  // namespace rel
