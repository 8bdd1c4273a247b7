#include <unordered_set>

#include "lang/eval/outline.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/library/support/spares.hpp"
#include "lang/report/drawing/support_charts.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/support/kit.hpp"

namespace rel::lang {
namespace {

class KitModel final : public Model {
public:
  explicit KitModel(const Call& call) : budget_(call.optional_number("budget")), place_(call.place()) {
    if (call.has("confidence") && budget_)
      call.reject("budget", "a kit takes `confidence` or `budget`, not both",
                  "with `confidence` it finds the cost, and with `budget` the chance");
    confidence_ = proper_probability(call.number_or("confidence", 0.9), "confidence");
    if (budget_) non_negative(*budget_, "budget");
    std::unordered_set<const Model*> seen;
    for (const Value& value : call.flattened("items")) {
      const auto& item = items_.emplace_back(call.model_in<SparesModel>(value, "items", "`spares` blocks"));
      if (!item->price || *item->price == 0)
        call.reject("items", fmt::format("`{}` has no `price` above zero", label(items_.size() - 1)),
                    "give each stock in a kit its `price`");
      if (!seen.insert(item.get()).second)
        call.reject("items", fmt::format("`{}` is in this kit twice", label(items_.size() - 1)),
                    "for another part like it, use `with`");
      sources_.add(item->stock->sources());
    }
    if (items_.empty()) call.reject("items", "a kit needs at least one stock");
  }

  static const MemberTable& table() {
    static const MemberTable members{
        "a kit",
        {
            member<KitModel>("cost", "of the best kit", &KitModel::cost<false>),
            member<KitModel>("achieved", "the chance that no part runs out", &KitModel::achieved),
            member<KitModel>("stocks", "of each part, allowances included", &KitModel::stocks<false>,
                             MemberType::numbers),
            member<KitModel>("order", "a table of each `part` with its `demand`, `stock` and `cost`", &KitModel::order,
                             MemberType::table),
            member<KitModel>("gap", "zero if it is proven optimal", &KitModel::gap),
            member<KitModel>("cost_with_doubt", "the cost once the doubt in estimates is counted",
                             &KitModel::cost<true>),
            member<KitModel>("stocks_with_doubt", "the stocks then", &KitModel::stocks<true>, MemberType::numbers),
        }};
    return members;
  }
  const MemberTable& members() const override { return table(); }

  Summary summary(const Context& context) const override {
    Summary summary{budget_ ? "the best kit within the budget"
                            : fmt::format("the cheapest kit that suffices with {:g}%", 100 * confidence_),
                    {context.line("cost", cost<false>(context)), context.line("achieved", achieved(context))}};
    if (!sources_.empty()) summary.lines.push_back(context.line("cost_with_doubt", number(kit(true).cost)));
    summary.lines.push_back(context.line("stocks", order(context)));
    return summary;
  }

  std::optional<Item> picture(const Context& context) const override {
    explain(context);
    return Item{kit_chart(parts(false), kit(false))};
  }

private:
  template <bool with_doubt>
  Value cost(const Context& context) const {
    return context.costly({}, false, [&] {
      explain(context);
      return number(kit(with_doubt).cost);
    });
  }

  template <bool with_doubt>
  Value stocks(const Context& context) const {
    if (context.defers()) return {};
    explain(context);
    return numbers(kit(with_doubt).bought);
  }

  Value order(const Context& context) const {
    TableDraft listing{{"part", "demand", "stock", "cost"}};
    if (!sources_.empty()) listing.headings.emplace_back("stock with doubt");
    if (context.defers()) return unknown_table(listing.headings);
    explain(context);
    const std::vector<KitPart> all = parts(false);
    for (std::size_t i = 0; i < items_.size(); ++i) {
      const double stock = kit(false).bought[i];
      listing.rows.push_back({{label(i)},
                              point_value(all[i].demand.mean(), !items_[i]->stock->sources().empty()),
                              number(stock),
                              number(stock * all[i].price)});
      if (!sources_.empty()) listing.rows.back().push_back(number(kit(true).bought[i]));
    }
    return table_of(std::move(listing));
  }

  Value gap(const Context& context) const {
    return context.costly({}, false, [&] {
      explain(context);
      return number(kit(false).gap);
    });
  }

  Value achieved(const Context& context) const {
    return context.costly({}, !sources_.empty(), [&] {
      explain(context);
      std::vector<std::shared_ptr<const Stock>> all;
      double work = 0;
      for (const auto& item : items_) {
        all.push_back(item->stock);
        work += item->stock->sources().empty() ? 500 : item->stock->cost();
      }
      return Results(context, sources_, [work] { return work; })
          .chance(
              [all, sizes = kit(false).base](const Scenario& scenario) { return all_suffice(all, sizes, scenario); });
    });
  }

  std::string label(std::size_t index) const {
    const SparesModel& item = *items_[index];
    return item.label                ? *item.label
           : !item.name.empty()      ? item.name
           : !item.item_name.empty() ? item.item_name
                                     : fmt::format("part {}", index + 1);
  }

  std::vector<KitPart> parts(bool with_doubt) const {
    std::vector<KitPart> all;
    all.reserve(items_.size());
    for (const auto& item : items_) all.push_back(item->stock->kit_part(*item->price, with_doubt));
    return all;
  }

  const Kit& kit(bool with_doubt) const {
    with_doubt = with_doubt && !sources_.empty();
    return (with_doubt ? doubted_ : plain_).get([&] {
      return budget_ ? best_kit_within(parts(with_doubt), *budget_) : cheapest_kit(parts(with_doubt), confidence_);
    });
  }

  void explain(const Context& context) const {
    cite(sources_, context);
    const double gap = kit(false).gap;
    std::string text =
        fmt::format("{} of {}, whose demands are independent.", gap == 0 ? "The proven optimum" : "The best kit found",
                    counted(static_cast<double>(items_.size()), "part"));
    if (!sources_.empty()) {
      text += fmt::format(
          " It takes the estimates as the truth. Counting the doubt in each part's data, the best kit costs {:.10g} "
          "and suffices with {:.4g}% (`stocks_with_doubt`).",
          kit(true).cost, 100 * kit(true).achieved);
    }
    context.note(name.empty() ? "kit" : name, text);
    if (gap > 0)
      context.warn(place_, fmt::format("this kit is not proven optimal: the best may {} by up to {:.3g}",
                                       budget_ ? "have a higher chance" : "be cheaper", gap));
  }

  std::vector<std::shared_ptr<const SparesModel>> items_;
  double confidence_ = 0;
  std::optional<double> budget_;
  Span place_;
  Sources sources_;
  Lazy<Kit> plain_;
  Lazy<Kit> doubted_;
};

}  // namespace

void add_kits(Registry& registry) {
  registry.add_kind(
      {"kit",
       "The cheapest stocks whose joint chance of sufficing reaches a confidence, or the best ones within a budget.",
       {{"items", Type::model, "`spares` blocks, each with a `price`", required},
        {"confidence", Type::plain, "the chance that no part runs out; 90% by default"},
        {"budget", Type::plain, "the most that may be spent, instead of `confidence`"}},
       "spares seals { item = exponential(rate = 4 per year), period = 1 year, price = 40 }\nspares rotors { item = "
       "exponential(rate = 0.3 per year), period = 1 year, price = 2100 }\n"
       "kit box { items = [seals, rotors], confidence = 95% }\nreport { best = box }",
       [](const Call& call) { return Value{call.make<KitModel>(call)}; },
       &KitModel::table()});
}

}  // namespace rel::lang
