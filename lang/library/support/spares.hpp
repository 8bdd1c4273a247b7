#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/simulation/plant.hpp"
#include "runtime/structure/structure.hpp"
#include "runtime/support/stock.hpp"

namespace rel::lang {

class SparesModel final : public Model {
public:
  explicit SparesModel(const Call& call);

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  /// The stock as a simulation draws on it.
  SpareStock simulated() const;
  /// Warns of what a simulation of `structure` cannot honour.
  void review_for_simulation(const Call& call, const Structure& structure) const;

  std::shared_ptr<const ItemType> type;
  std::optional<std::string> label;
  std::string item_name;
  std::shared_ptr<const Stock> stock;
  std::optional<double> price;

private:
  Value demand(const Context& context) const;
  Value base(const Context& context) const;
  Value achieved(const Context& context) const;
  Value allowance(const Context& context) const;
  Value total(const Context& context) const;
  Value total_with_doubt(const Context& context) const;

  Value explained(Value value, const Context& context) const;
  Results results(const Context& context) const;
  Value stock_figure(const Context& context, const std::function<double(double)>& of_base) const;
  void explain(const Context& context) const;

  bool states_installed_;
  Span method_place_;
};

void add_kits(Registry& registry);

}  // namespace rel::lang
