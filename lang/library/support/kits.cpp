#include <unordered_set>

#include "lang/library/support/spares.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/numerics/special.hpp"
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
      sources_.add(item->sources);
    }
    if (items_.empty()) call.reject("items", "a kit needs at least one stock");
  }

  std::string describe() const override { return "a kit"; }
  std::vector<std::string> members() const override {
    return {"cost", "achieved", "stocks", "gap", "cost_with_doubt", "stocks_with_doubt"};
  }

  Value member(std::string_view member, Context& context) const override {
    const bool is_list = member.starts_with("stocks");
    if (context.defers()) return is_list ? Value{} : context.costly({}, member == "achieved" && !sources_.empty(), {});
    explain(context);
    const Kit& chosen = kit(member.ends_with("_with_doubt"));
    if (member != "achieved")
      return is_list ? numbers(chosen.bought) : number(member == "gap" ? chosen.gap : chosen.cost);
    double cost = 0;
    for (const auto& item : items_) cost += item->sources.empty() ? 500 : item->cost();
    return Results(context, sources_, [cost] { return cost; })
        .chance([items = items_, stocks = chosen.base](const Scenario& scenario) {
          double log_chance = 0;
          for (std::size_t i = 0; i < items.size(); ++i)
            log_chance +=
                log_of(items[i]->demand(items[i]->sources.empty() ? Scenario() : scenario).at_most(stocks[i]));
          return chance_from_log(log_chance);
        });
  }

  Summary summary(Context& context) const override {
    Summary summary{
        budget_ ? "the best kit within the budget"
                : fmt::format("the cheapest kit that suffices with {:g}%", 100 * confidence_),
        {context.line("cost", member("cost", context)), context.line("achieved", member("achieved", context))}};
    Table table{{"part", "demand", "stock", "cost"}};
    if (!sources_.empty()) {
      summary.lines.push_back(context.line("cost_with_doubt", number(kit(true).cost)));
      table.columns.emplace_back("stock with doubt");
    }
    const std::vector<KitPart> all = parts(false);
    for (std::size_t i = 0; i < items_.size(); ++i) {
      const double stock = kit(false).bought[i];
      table.rows.push_back(
          {{label(i)}, {Figure{all[i].demand.mean()}}, {Figure{stock}}, {Figure{stock * all[i].price}}});
      if (!sources_.empty()) table.rows.back().push_back({Figure{kit(true).bought[i]}});
    }
    summary.lines.push_back({"stocks", {std::move(table)}});
    return summary;
  }

  std::optional<Item> picture(Context& context) const override {
    explain(context);
    Chart chart{{"cost", "", Axis::Scale::linear},
                {"chance that no part runs out", "", Axis::Scale::linear},
                {{"best kits"}, {"this kit", Series::Style::points}}};
    for (const Kit& point : kit_frontier(parts(false))) add_point(chart.series.front(), point.cost, {point.achieved});
    add_point(chart.series.back(), kit(false).cost, {kit(false).achieved});
    return Item{std::move(chart)};
  }

private:
  std::string label(std::size_t index) const {
    const SparesModel& item = *items_[index];
    return !item.name.empty()        ? item.name
           : !item.item_name.empty() ? item.item_name
                                     : fmt::format("part {}", index + 1);
  }

  std::vector<KitPart> parts(bool with_doubt) const {
    std::vector<KitPart> all;
    all.reserve(items_.size());
    for (const auto& item : items_)
      all.push_back({with_doubt || !item->sources.has_point() ? item->doubted_demand() : item->demand({}), *item->price,
                     item->shelf_loss()});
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
       "`cost`; `achieved`; `stocks`, allowances included; `gap`: zero if it is proven optimal; `cost_with_doubt` and "
       "`stocks_with_doubt`: the same once the doubt in estimates is counted"});
}

}  // namespace rel::lang
