#include "lang/library/support/spares.hpp"

#include "lang/eval/arithmetic.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"

#include "lang/report/drawing/support_charts.hpp"
#include "runtime/support/kit.hpp"

namespace rel::lang {

namespace {

StockPolicy policy_in(const Call& call, const ItemLaws& laws) {
  StockPolicy policy{.life = laws.life,
                     .installed = whole(call.number_or("installed", 1), "installed", 1),
                     .period = call.optional_number("period"),
                     .idle_rate = non_negative(call.number_or("idle_rate", 0), "idle_rate"),
                     .storage_rate = non_negative(call.number_or("storage_rate", 0), "storage_rate"),
                     .confidence = proper_probability(call.number_or("confidence", 0.9), "confidence"),
                     .by_handbook = call.chose("method", "standard")};
  const bool is_repaired = call.chose("policy", "repair");
  if (is_repaired && !laws.repair) {
    call.reject("item", "`policy = repair` needs the item's `repair` law, and it has none",
                "give the object one, as in `repair = exponential(mean = 50 h)`");
  }
  if (is_repaired) policy.repair = laws.repair;
  if (!is_repaired && policy.by_handbook)
    call.reject("method", "`method = standard` is the handbook's rule for `policy = repair`",
                "leave `method` out; the periodic stock is exact");
  if (!is_repaired || call.has("usage") || call.has("idle_rate") || call.has("storage_rate"))
    positive(call.number("period"), "period");
  policy.usage = non_negative(call.number_or("usage", policy.period.value_or(1)), "usage");
  if (policy.usage > policy.period.value_or(1) * (1 + 1e-12))
    call.reject("usage", "`usage` is longer than the `period`",
                "`usage` is the running time of one item within the period");
  if (call.has("stock")) policy.given = whole(call.number("stock"), "stock");
  return policy;
}

}  // namespace

SparesModel::SparesModel(const Call& call)
    : label(label_in(call)),
      price(call.optional_number("price")),
      states_installed_(call.has("installed")),
      method_place_(call.span("method")) {
  const bool is_law = call.value("item").model<LifeModel>() != nullptr;
  type = is_law ? std::make_shared<PlainItem>(life_in(call, "item")) : object_in(call, "item").type;
  const auto item = call.value("item").model<Model>();
  const bool has_label = !is_law && item->fields && item->fields->find("label");
  item_name = has_label ? object_in(call, "item").name : item->name;
  if (!type->plain_laws())
    call.warn(call.span("item"),
              "this item has `renew_at`, but the demand counts only failures of items that are never renewed",
              "add the planned replacements to the stock");
  stock = std::make_shared<const Stock>(policy_in(call, *stated_laws(*type)));
  if (price) non_negative(*price, "price");
}

SpareStock SparesModel::simulated() const {
  const StockPolicy& policy = stock->policy();
  const double duty = std::min(1.0, policy.usage / policy.period.value_or(1));
  if (policy.repair) return {type.get(), stock->base(), std::nullopt, duty, policy.idle_rate};
  return {type.get(), stock->with_allowance(stock->base()), policy.period, duty, policy.idle_rate, policy.storage_rate};
}

void SparesModel::review_for_simulation(const Call& call, const Structure& structure) const {
  const std::vector<const Node*> nodes = nodes_of(structure);
  const auto served = static_cast<double>(
      std::count_if(nodes.begin(), nodes.end(), [&](const Node* node) { return node->type == type; }));
  const StockPolicy& policy = stock->policy();
  const std::string named = name.empty() ? "this stock" : "`" + name + "`";
  const bool size_follows_installed = !policy.given;
  if (served > 0 && served != policy.installed && (states_installed_ || size_follows_installed)) {
    call.warn(
        call.span("spares"),
        fmt::format("{} is for {:.0f} installed, but in this simulation it serves {}, and nothing else draws on it",
                    named, policy.installed, counted(served, "item")),
        fmt::format("give it `installed = {:.0f}`, or simulate all the items that share it", served));
  }
  if (policy.repair && policy.storage_rate > 0) {
    call.warn(call.span("spares"),
              fmt::format("the `storage_rate` of {} is not simulated, since it is a repaired pool", named),
              "the pool holds its `base`, as though the allowance made good every loss");
  }
}

void SparesModel::explain(const Context& context) const {
  if (context.defers()) return;
  const StockPolicy& policy = stock->policy();
  const Sources& sources = stock->sources();
  std::string text = fmt::format(
      "For {} installed, {}{}.", policy.installed,
      policy.repair ? "with failed items back on the shelf after repair"
                    : "all new at the start, refilled every " + quantity_text(*policy.period, time()),
      policy.given ? "" : fmt::format("; the stock suffices with {:g}% probability", 100 * policy.confidence));
  if (!sources.empty() && !policy.given) {
    text += sources.has_point() ? " That takes the estimate as the truth." : "";
    const double needed = stock->total_with_doubt();
    text +=
        needed < 1e9
            ? fmt::format(" Counting the doubt in the data, the stock needed is {:.0f} (`total_with_doubt`).", needed)
            : " The data are too few to bound the stock that is needed.";
  }
  context.note(name.empty() ? "spares" : name, text);
  if (!policy.by_handbook || policy.given || !sources.has_point()) return;
  const Demand needed = stock->demand({});
  if (stock->base() >= needed.stock_for(policy.confidence)) return;
  context.warn(method_place_,
               fmt::format("the handbook's rule gives {:.0f}, one too few: that suffices with only {:.4g}%",
                           stock->base(), 100 * needed.at_most(stock->base()).yes),
               fmt::format("the exact stock is {:.0f}; leave `method` out", needed.stock_for(policy.confidence)));
}

Results SparesModel::results(const Context& context) const {
  return {context, stock->sources(), [cost = stock->cost()] { return cost; }};
}

Value SparesModel::explained(Value value, const Context& context) const {
  explain(context);
  return value;
}

Value SparesModel::stock_figure(const Context& context, const std::function<double(double)>& of_base) const {
  if (const std::optional<double> given = stock->policy().given) return explained(number(of_base(*given)), context);
  const Value smooth =
      results(context).number({}, [own = stock](const Scenario& scenario) { return own->smooth_base(scenario); });
  const auto rounded = [of_base](double x) {
    const double base = Stock::rounded(x);
    return std::isinf(base) ? base : of_base(base);
  };
  return explained(
      {map_number(*smooth.as<Number>(), rounded, {}, context.place(), "the stock", Course::monotone_in_steps)},
      context);
}

Value SparesModel::demand(const Context& context) const {
  return explained(
      results(context).number({}, [own = stock](const Scenario& scenario) { return own->mean_demand(scenario); }),
      context);
}

Value SparesModel::base(const Context& context) const {
  return stock_figure(context, [](double size) { return size; });
}

Value SparesModel::achieved(const Context& context) const {
  const double size = context.defers() ? 0 : stock->base();
  return explained(results(context).chance(
                       [own = stock, size](const Scenario& scenario) { return own->demand(scenario).at_most(size); }),
                   context);
}

Value SparesModel::allowance(const Context& context) const {
  return stock_figure(context, [loss = stock->shelf_loss()](double size) { return shelf_allowance(size, loss); });
}

Value SparesModel::total(const Context& context) const {
  return stock_figure(context, [own = stock](double size) { return own->with_allowance(size); });
}

Value SparesModel::total_with_doubt(const Context& context) const {
  return context.costly({}, false, [&] {
    cite(stock->sources(), context);
    return explained(number(stock->total_with_doubt()), context);
  });
}

const MemberTable& SparesModel::table() {
  static const MemberTable members{
      "a stock of spares",
      {
          member<SparesModel>("demand", "the mean need, or the mean number in repair", &SparesModel::demand),
          member<SparesModel>("base", "the least stock that suffices", &SparesModel::base),
          member<SparesModel>("achieved", "its chance of doing so", &SparesModel::achieved),
          member<SparesModel>("allowance", "for failures on the shelf", &SparesModel::allowance),
          member<SparesModel>("total", "the base and the allowance", &SparesModel::total),
          member<SparesModel>("total_with_doubt",
                              "the total that reaches the confidence once the doubt in an estimate is counted",
                              &SparesModel::total_with_doubt),
      }};
  return members;
}

Summary SparesModel::summary(const Context& context) const {
  const bool has_losses = stock->policy().storage_rate > 0;
  Summary summary{fmt::format("{} spares{}", stock->policy().repair ? "repaired" : "periodic",
                              item_name.empty() ? "" : " for " + item_name)};
  summary.lines.push_back(context.line("demand", demand(context)));
  if (has_losses) summary.lines.push_back(context.line("base", base(context)));
  summary.lines.push_back(context.line("achieved", achieved(context)));
  if (has_losses) summary.lines.push_back(context.line("allowance", allowance(context)));
  summary.lines.push_back(context.line("total", total(context)));
  if (!stock->sources().empty()) summary.lines.push_back(context.line("total_with_doubt", total_with_doubt(context)));
  return summary;
}

std::optional<Item> SparesModel::picture(const Context& context) const {
  cite(stock->sources(), context);
  return Item{stock_chart(*stock)};
}

void add_spares(Registry& registry) {
  registry.add_kind(
      {"spares",
       "A stock of one kind of part: refilled each period, or a pool of items that are repaired.",
       {{"item", Type::model, "an object, or just its law or estimate", required},
        {"installed", Type::plain, "how many are in service; 1 by default"},
        choice("policy", "`periodic` (default): failed items are thrown away; `repair`: they return to the shelf",
               {"periodic", "repair"}),
        {"period", Type::time, "the time between refills"},
        {"usage", Type::time, "each item's running time within the period; by default, all of it"},
        {"idle_rate", Type::rate, "the failure rate of an installed item that is not running"},
        {"storage_rate", Type::rate, "the failure rate on the shelf"},
        {"price", Type::plain, "of one item, for a `kit`"},
        {"confidence", Type::plain, "the chance with which the stock must suffice; 90% by default"},
        {"stock", Type::plain, "a stock that is already chosen, to see what it achieves"},
        choice("method", "`standard` is the handbook's shortcut for a repaired pool", {"exact", "standard"}),
        {"label", Type::any, "its name in a `kit`, if not its own or its item's"}},
       "object seal { life = weibull(3 year, 2) }\nspares shelf { item = seal, installed = 40, period = 2 year, "
       "confidence = 95% }\nreport { stock = shelf.total }",
       [](const Call& call) { return Value{call.make<SparesModel>(call)}; },
       &SparesModel::table()});
  add_kits(registry);
  registry.set_doubt({"spares", "kit"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
