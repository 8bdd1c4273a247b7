#include "lang/library/support/spares.hpp"

#include "lang/eval/arithmetic.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"

#include "runtime/inference/propagation.hpp"
#include "runtime/support/kit.hpp"

namespace rel::lang {

SparesModel::SparesModel(const Call& call)
    : is_repaired(call.chose("policy", "repair")),
      period(call.optional_number("period")),
      price(call.optional_number("price")),
      installed_(whole(call.number_or("installed", 1), "installed", 1)),
      idle_rate_(non_negative(call.number_or("idle_rate", 0), "idle_rate")),
      storage_rate_(non_negative(call.number_or("storage_rate", 0), "storage_rate")),
      confidence_(proper_probability(call.number_or("confidence", 0.9), "confidence")),
      by_handbook_(call.chose("method", "standard")),
      states_installed_(call.has("installed")),
      method_place_(call.span("method")) {
  const bool is_law = call.value("item").model<LifeModel>() != nullptr;
  type = is_law ? std::make_shared<PlainItem>(life_in(call, "item")) : object_in(call, "item").type;
  laws_ = *stated_laws(*type);
  item_name = call.value("item").model<Model>()->name;
  if (!type->plain_laws())
    call.warn(call.span("item"),
              "this item has `renew_at`, but the demand counts only failures of items that are never renewed",
              "add the planned replacements to the stock");
  if (is_repaired && !laws_.repair) {
    call.reject("item", "`policy = repair` needs the item's `repair` law, and it has none",
                "give the object one, as in `repair = exponential(mean = 50 h)`");
  }
  if (!is_repaired && by_handbook_)
    call.reject("method", "`method = standard` is the handbook's rule for `policy = repair`",
                "leave `method` out; the periodic stock is exact");
  if (!is_repaired || call.has("usage") || call.has("idle_rate") || call.has("storage_rate"))
    positive(call.number("period"), "period");
  usage_ = non_negative(call.number_or("usage", period.value_or(1)), "usage");
  if (usage_ > period.value_or(1) * (1 + 1e-12))
    call.reject("usage", "`usage` is longer than the `period`",
                "`usage` is the running time of one item within the period");
  if (price) non_negative(*price, "price");
  if (call.has("stock")) given_stock_ = whole(call.number("stock"), "stock");
  sources.add(laws_.life.sources());
  if (is_repaired) sources.add(laws_.repair.sources());
}

Demand SparesModel::demand(const Scenario& scenario) const {
  const auto compute = [&] {
    const Law life = laws_.life.under(scenario);
    const double idle_failures = installed_ * idle_rate_ * std::max(0.0, period.value_or(1) - usage_);
    const Accuracy accuracy = scenario.is_point() ? Accuracy::full : Accuracy::rough;
    if (!is_repaired) return periodic_demand(*life, installed_, usage_, idle_failures, accuracy);
    return Demand::poisson((installed_ * usage_ / positive(life->mean(), "item") + idle_failures) / period.value_or(1) *
                           non_negative(laws_.repair.under(scenario)->mean(), "item"));
  };
  if (scenario.is_point()) return point_demand_.get(compute);
  try {
    return compute();
  } catch (const Error&) {
    // The data may allow a life so short that the demand is past counting, and no stock would meet it.
    return Demand::poisson(1e10);
  }
}

double SparesModel::cost() const { return is_repaired || laws_.life.family() == Family::exponential ? 2000 : 1e6; }

const Demand& SparesModel::doubted_demand() const {
  return doubted_demand_.get([&] {
    if (sources.empty()) return demand({});
    const std::size_t count = std::min<std::size_t>(affordable_draws(cost()), 4000);
    std::vector<Demand> drawn(2 * count, Demand::poisson(0));
    const std::size_t sets =
        for_each_draw(sources, count, [&](const Scenario& scenario, std::size_t index, std::size_t set) {
          drawn[set * count + index] = demand(scenario);
        });
    // Of two sets of draws, the one with the greater demand is the cautious one.
    const auto middle = drawn.begin() + static_cast<std::ptrdiff_t>(count);
    Demand first = Demand::mixture({drawn.begin(), middle});
    const Demand second = Demand::mixture({middle, drawn.end()});
    return sets == 2 && second.unrounded_stock_for(confidence_) > first.unrounded_stock_for(confidence_) ? second
                                                                                                         : first;
  });
}

double SparesModel::with_allowance(double stock) const {
  return std::isinf(stock) ? stock : stock + shelf_allowance(stock, shelf_loss());
}

double SparesModel::base() const {
  if (given_stock_) return *given_stock_;
  if (!sources.has_point()) return doubted_demand().stock_for(confidence_);
  return by_handbook_ ? handbook_pool(demand({}).mean(), confidence_) : demand({}).stock_for(confidence_);
}

SpareStock SparesModel::simulated() const {
  const double duty = std::min(1.0, usage_ / period.value_or(1));
  if (is_repaired) return {type.get(), base(), std::nullopt, duty, idle_rate_};
  return {type.get(), with_allowance(base()), period, duty, idle_rate_, storage_rate_};
}

void SparesModel::review_for_simulation(const Call& call, const Structure& structure) const {
  const std::vector<const Node*> nodes = nodes_of(structure);
  const auto served = static_cast<double>(
      std::count_if(nodes.begin(), nodes.end(), [&](const Node* node) { return node->type == type; }));
  const std::string stock = name.empty() ? "this stock" : "`" + name + "`";
  const bool size_follows_installed = !given_stock_;
  if (served > 0 && served != installed_ && (states_installed_ || size_follows_installed)) {
    call.warn(
        call.span("spares"),
        fmt::format("{} is for {:.0f} installed, but in this simulation it serves {}, and nothing else draws on it",
                    stock, installed_, counted(served, "item")),
        fmt::format("give it `installed = {:.0f}`, or simulate all the items that share it", served));
  }
  if (is_repaired && storage_rate_ > 0) {
    call.warn(call.span("spares"),
              fmt::format("the `storage_rate` of {} is not simulated, since it is a repaired pool", stock),
              "the pool holds its `base`, as though the allowance made good every loss");
  }
}

void SparesModel::explain(const Context& context) const {
  std::string text =
      fmt::format("For {} installed, {}{}.", installed_,
                  is_repaired ? "with failed items back on the shelf after repair"
                              : "all new at the start, refilled every " + quantity_text(*period, time()),
                  given_stock_ ? "" : fmt::format("; the stock suffices with {:g}% probability", 100 * confidence_));
  if (!sources.empty() && !given_stock_) {
    text += sources.has_point() ? " That takes the estimate as the truth." : "";
    const double needed = with_allowance(doubted_demand().stock_for(confidence_));
    text +=
        needed < 1e9
            ? fmt::format(" Counting the doubt in the data, the stock needed is {:.0f} (`total_with_doubt`).", needed)
            : " The data are too few to bound the stock that is needed.";
  }
  context.note(name.empty() ? "spares" : name, text);
  if (!by_handbook_ || given_stock_ || !sources.has_point() || base() >= demand({}).stock_for(confidence_)) return;
  context.warn(method_place_,
               fmt::format("the handbook's rule gives {:.0f}, one too few: that suffices with only {:.4g}%", base(),
                           100 * demand({}).at_most(base()).yes),
               fmt::format("the exact stock is {:.0f}; leave `method` out", demand({}).stock_for(confidence_)));
}

// A stock is a staircase in the parameters, so its bounds are found on the smooth curve under it and rounded
// afterwards.
Value SparesModel::stock_figure(Context& context, const std::function<double(double)>& of_base) const {
  if (given_stock_) return number(of_base(*given_stock_));
  const auto self = std::static_pointer_cast<const SparesModel>(shared_from_this());
  const Value smooth =
      Results(context, sources, [self] { return self->cost(); }).number({}, [self](const Scenario& scenario) {
        const Demand needed = self->demand(scenario);
        const double exact = needed.unrounded_stock_for(self->confidence_) + 1;
        if (!self->by_handbook_ || (needed.mean() >= 1 && !scenario.is_point())) return exact;
        return exact - (needed.stock_for(self->confidence_) - handbook_pool(needed.mean(), self->confidence_));
      });
  const auto rounded = [of_base](double x) {
    return x > 9e9 ? std::numeric_limits<double>::infinity() : of_base(std::max(0.0, std::ceil(x - 1)));
  };
  return {map_monotone(*smooth.as<Number>(), rounded, {}, context.place(), "the stock")};
}

Value SparesModel::member(std::string_view member, Context& context) const {
  const auto self = std::static_pointer_cast<const SparesModel>(shared_from_this());
  const Results results(context, sources, [self] { return self->cost(); });
  Value value;
  if (member == "demand") {
    value = results.number({}, [self](const Scenario& scenario) { return self->demand(scenario).mean(); });
  } else if (member == "achieved") {
    const double stock = context.defers() ? 0 : base();
    value = results.chance([self, stock](const Scenario& scenario) { return self->demand(scenario).at_most(stock); });
  } else if (member == "total_with_doubt") {
    value = context.costly({}, false, [&] {
      cite(sources, context);
      const double needed = doubted_demand().stock_for(confidence_);
      return number(needed < 9e9 ? with_allowance(needed) : std::numeric_limits<double>::infinity());
    });
  } else {
    const double of_stock = member == "allowance" ? 0 : 1;
    const double loss = member == "base" ? 0 : shelf_loss();
    value = stock_figure(context,
                         [of_stock, loss](double stock) { return of_stock * stock + shelf_allowance(stock, loss); });
  }
  if (!context.defers()) explain(context);
  return value;
}

Summary SparesModel::summary(Context& context) const {
  Summary summary{
      fmt::format("{} spares{}", is_repaired ? "repaired" : "periodic", item_name.empty() ? "" : " for " + item_name)};
  for (const std::string& one : members()) {
    if (((one == "base" || one == "allowance") && storage_rate_ == 0) || (one == "total_with_doubt" && sources.empty()))
      continue;
    summary.lines.push_back(context.line(one, member(one, context)));
  }
  return summary;
}

std::optional<Item> SparesModel::picture(Context& context) const {
  cite(sources, context);
  Chart chart{{"stock"}, {"chance that it suffices", "", Axis::Scale::linear}};
  const double first = doubted_demand().stock_for(0.01);
  const double last =
      std::min(doubted_demand().stock_for(std::max(0.99, confidence_)), 10 * doubted_demand().stock_for(0.5) + 10) + 1;
  const double stride = std::ceil((last - first) / 60);
  const auto add = [&](std::string label, const Demand& needed) {
    Series& series = chart.series.emplace_back(Series{std::move(label), Series::Style::steps});
    for (int step = 0; first + step * stride <= last; ++step)
      add_point(series, first + step * stride, {needed.at_most(first + step * stride).yes});
  };
  if (sources.has_point()) add("at the point estimate", demand({}));
  if (!sources.empty()) add("with the doubt counted", doubted_demand());
  return Item{std::move(chart)};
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
        choice("method", "`standard` is the handbook's shortcut for a repaired pool", {"exact", "standard"})},
       "object seal { life = weibull(3 year, 2) }\nspares shelf { item = seal, installed = 40, period = 2 year, "
       "confidence = 95% }\nreport { stock = shelf.total }",
       [](const Call& call) { return Value{call.make<SparesModel>(call)}; },
       "`demand`: the mean need, or the mean number in repair; `base`: the least stock that suffices; `achieved`: its "
       "chance of doing so; "
       "`allowance`: for failures on the shelf; `total`; `total_with_doubt`: the total that reaches the confidence "
       "once the doubt in an estimate is counted"});
  add_kits(registry);
}

}  // namespace rel::lang
