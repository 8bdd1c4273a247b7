#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/simulation/plant.hpp"
#include "runtime/structure/structure.hpp"
#include "runtime/support/demand.hpp"

namespace rel::lang {

class SparesModel final : public Model {
public:
  explicit SparesModel(const Call& call);

  std::string describe() const override { return "a stock of spares"; }
  Summary summary(Context& context) const override;
  std::vector<std::string> members() const override {
    return {"demand", "base", "achieved", "allowance", "total", "total_with_doubt"};
  }
  Value member(std::string_view member, Context& context) const override;
  std::optional<Item> picture(Context& context) const override;

  Demand demand(const Scenario& scenario) const;
  /// The demand with the doubt in its estimates counted in.
  const Demand& doubted_demand() const;
  double shelf_loss() const { return storage_rate_ * period.value_or(0); }
  /// Roughly the operations in finding one demand.
  double cost() const;
  /// The stock that was given, or the one that the point estimates call for.
  double base() const;
  /// The stock as a simulation draws on it.
  SpareStock simulated() const;
  /// Warns of what a simulation of `structure` cannot honour.
  void review_for_simulation(const Call& call, const Structure& structure) const;

  std::shared_ptr<const ItemType> type;
  std::string item_name;
  bool is_repaired = false;
  std::optional<double> period;
  std::optional<double> price;
  Sources sources;

private:
  double with_allowance(double stock) const;
  Value stock_figure(Context& context, const std::function<double(double)>& of_base) const;
  void explain(const Context& context) const;

  ItemLaws laws_;
  double installed_;
  double usage_ = 0;
  double idle_rate_;
  double storage_rate_;
  double confidence_;
  std::optional<double> given_stock_;
  bool by_handbook_;
  bool states_installed_;
  Span method_place_;
  Lazy<Demand> point_demand_;
  Lazy<Demand> doubted_demand_;
};

void add_kits(Registry& registry);

}  // namespace rel::lang
