#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/doubt/replay.hpp"
#include "lang/library/fleets/fleets.hpp"
#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/fleet/replacement.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

using Kind = ReplacementPolicy::Kind;

const Choices<Kind> policies{{"age", Kind::age}, {"block", Kind::block}, {"minimal_repair", Kind::minimal_repair}};

struct Upkeep {
  Law life;
  ReplacementPolicy policy;

  double cost_at(double age) const { return policy.cost_rate(*life, age); }
  double left_alone() const { return cost_at(infinity); }
  double best_age() const { return policy.best_age(*life); }
};

std::string why_it_never_pays(const Upkeep& upkeep, Dimension time) {
  const auto& [life, policy] = upkeep;
  if (policy.kind != Kind::minimal_repair && policy.planned_cost >= policy.failure_cost)
    return "it costs no less than a failure";
  if (const double dip = upkeep.left_alone() == 0 ? policy.first_dip(*life) : infinity; std::isfinite(dip)) {
    return fmt::format(
        "this law's failure rate falls to nothing at great ages. If real units would never get there, the cost rate "
        "first dips at {}; give that as `age`",
        quantity_text(dip, time));
  }
  const double late = life->quantile(Chance::of(0.9));
  if (std::isinf(late)) return "some units never fail, and each replacement brings a new risk";
  return life->hazard(late) <= life->hazard(life->quantile(Chance::of(1e-3))) * (1 + 1e-9)
             ? "the failure rate does not rise with age"
             : "the failure rate does not rise far enough for these costs";
}

class ReplacementModel final : public Model {
public:
  ReplacementModel(Uncertain<Upkeep> upkeep, Kind kind, std::optional<double> given_age)
      : upkeep_(std::move(upkeep)), kind_(kind), given_age_(given_age) {}

  static const MemberTable& table() {
    static const MemberTable members{
        "a replacement policy",
        {member<ReplacementModel>("age", "the best age or interval; it has no value if planned work never pays",
                                  &ReplacementModel::age),
         member<ReplacementModel>("cost_rate", "the long-run cost per unit of time at that age",
                                  &ReplacementModel::cost_rate),
         member<ReplacementModel>("run_to_failure", "the same with no planned work", &ReplacementModel::run_to_failure),
         member<ReplacementModel>("saving", "the share of that which is saved", &ReplacementModel::saving)}};
    return members;
  }
  const MemberTable& members() const override { return table(); }

  Summary summary(const Context& context) const override {
    const char* title = kind_ == Kind::age     ? "replacement at a set age"
                        : kind_ == Kind::block ? "replacement at set times"
                                               : "replacement at a set age, with minimal repair between";
    Summary summary{title, all_members(*this, context)};
    summary.lines.push_back(context.line("verdict", {verdict(context)}));
    return summary;
  }

  std::optional<Item> picture(const Context& context) const override {
    constexpr int parts = 48;
    explain(context);
    const Upkeep upkeep = reference();
    const double centre = std::isfinite(chosen_age()) ? chosen_age() : upkeep.life->typical_time() / 2;
    const double left_alone = upkeep.left_alone();
    Series cost{"with planned work"};
    Series unplanned{"run to failure"};
    for (int part = 0; part <= parts; ++part) {
      const double at = centre * std::lerp(0.3, 3.0, static_cast<double>(part) / parts);
      add_point(cost, at, {upkeep.cost_at(at)});
      add_point(unplanned, at, {left_alone});
    }
    Chart chart{{kind_ == Kind::block ? "interval" : "age at replacement", time().unit_name(), Axis::Scale::linear},
                {"cost rate", time().inverse().unit_name(), Axis::Scale::linear},
                {std::move(cost)},
                upkeep_.is_known() ? "" : "At the estimates, without bounds."};
    if (std::isfinite(chosen_age())) {
      Series& mark = chart.series.emplace_back(Series{
          .name = given_age_ ? "the given age" : "the best age", .style = Series::Style::points, .is_companion = true});
      add_point(mark, chosen_age(), {upkeep.cost_at(chosen_age())});
    }
    if (std::isfinite(left_alone)) chart.series.push_back(std::move(unplanned));
    return Item{std::move(chart)};
  }

private:
  Upkeep reference() const { return upkeep_.under(reference_scenario(upkeep_.sources())); }

  /// The age that would be acted on. Costs are bounded with it held, since it cannot be chosen knowing the truth.
  double chosen_age() const {
    return chosen_age_.get([&] {
      if (!given_age_ && !upkeep_.sources().has_point())
        throw Error("with no failures there is no estimate of the life, and so no best age",
                    "give an `age` to be costed, or a law at the bound of the life");
      return given_age_ ? *given_age_ : upkeep_.point().best_age();
    });
  }
  /// A saving is a share of the cost with no planned work, which may be nothing or have no limit.
  bool has_saving() const {
    const double left_alone = reference().left_alone();
    return std::isinf(chosen_age()) || (left_alone > 0 && std::isfinite(left_alone));
  }

  /// `evaluations` is the number of cost rates that it takes.
  Value result(Dimension dimension, const std::function<double(const Upkeep&)>& measure, const Context& context,
               double evaluations = 1, Domain domain = Domain::positive) const {
    explain(context);
    return Results(context, upkeep_.sources(),
                   [cost = evaluations * (kind_ == Kind::block ? 3e4 : 2e3)] { return cost; })
        .number(
            dimension,
            [upkeep = upkeep_, measure](const Scenario& scenario) { return measure(upkeep.under(scenario)); }, domain);
  }

  void explain(const Context& context) const {
    if (context.defers() || context.replay()) return;
    cite(upkeep_.sources(), context);
    std::string text = "Costs are long-run means with no discounting, and the work takes no time.";
    if (std::isinf(chosen_age())) {
      text += fmt::format(" Planned work never pays, since {}.", why_it_never_pays(reference(), time()));
    } else if (!upkeep_.is_known()) {
      text += " The bounds on costs are for acting on this age.";
    }
    if (!has_saving())
      text += fmt::format(" With no planned work the cost rate {}, so there is no `saving` to state.",
                          reference().left_alone() > 0 ? "rises without end" : "falls to nothing at great ages");
    context.note(name.empty() ? "replacement" : name, text);
  }

  Value best_age(const Context& context) const { return result(time(), &Upkeep::best_age, context, 40); }

  Value age(const Context& context) const {
    explain(context);
    if (given_age_) return number(*given_age_, time());
    if (context.defers() || context.replay() || std::isfinite(chosen_age())) return best_age(context);
    // Around the estimate it is infinite throughout, which leaves a search nothing to follow.
    return context.uncertain(no_value, time(), [best = upkeep_.map(std::mem_fn(&Upkeep::best_age))] {
      return best.is_known() ? Bounds{infinity, infinity} : bounds_by_draws(best, Domain::positive, 1e6);
    });
  }

  Value cost_rate(const Context& context) const {
    return result(
        time().inverse(), [self = shared(*this)](const Upkeep& upkeep) { return upkeep.cost_at(self->chosen_age()); },
        context);
  }

  Value run_to_failure(const Context& context) const {
    explain(context);
    if (!context.defers() && std::isinf(reference().left_alone())) return number(infinity, time().inverse());
    return result(time().inverse(), &Upkeep::left_alone, context);
  }

  Value saving(const Context& context) const {
    explain(context);
    if (!context.defers() && !context.replay() && !has_saving())
      return context.uncertain(no_value, {}, [] { return Bounds{-infinity, infinity}; });
    const auto share = [self = shared(*this)](const Upkeep& upkeep) {
      return std::isinf(self->chosen_age()) ? 0 : 1 - upkeep.cost_at(self->chosen_age()) / upkeep.left_alone();
    };
    return result({}, share, context, 1, Domain::real);
  }

  std::string verdict(const Context& context) const {
    if (std::isinf(chosen_age())) return upkeep_.is_known() ? "run to failure" : "run to failure, by the estimate";
    if (!has_saving()) return verdict_without_saving(context);
    const Number found = *saving(context).as<Number>();
    if (found.value <= 0) return "this age does not pay";
    if (!found.uncertainty) return "planned work pays";
    return found.uncertainty->bounds(context).lower > 0
               ? "planned work pays, and the saving holds at the cautious bound"
               : "planned work may not pay: the saving does not hold at the cautious bound";
  }

  std::string verdict_without_saving(const Context& context) const {
    const Upkeep upkeep = reference();
    const double best = upkeep.best_age();
    if (std::isinf(best) || !upkeep_.sources().has_point()) return "no age can be named as the best";
    if (given_age_)
      return fmt::format("this age costs {:.3g} times as much as the best, which is {}",
                         upkeep.cost_at(*given_age_) / upkeep.cost_at(best), quantity_text(best, time()));
    const Number found = *best_age(context).as<Number>();
    if (!found.uncertainty) return "planned work pays";
    return std::isfinite(found.uncertainty->bounds(context).upper)
               ? "planned work pays, and that holds at the cautious bound"
               : "planned work may not pay: at the cautious bound, the rate does not rise";
  }

  Uncertain<Upkeep> upkeep_;
  Kind kind_;
  std::optional<double> given_age_;
  Lazy<double> chosen_age_;
};

Uncertain<double> cost_in(const Call& call, std::string_view name) {
  Uncertain<double> cost = parameter_of(*call.value(name).as<Number>(), call.span(name), "a cost must be exact", call);
  positive(cost.under(reference_scenario(cost.sources())), name);
  return cost;
}

Uncertain<Law> life_of_item(const Call& call, const ProcessModel* process, Kind kind) {
  if (!process) return lasting_law_in(call, "item")->life();
  if (!process->is_poisson())
    call.reject("item", "no policy here allows for Kijima's repairs", "fit `model = power_law`");
  if (kind != Kind::minimal_repair)
    call.reject("policy", "the repairs of this process leave a unit as old as it was",
                "leave `policy` out; or, for a part that is renewed, fit a law to the `gaps`");
  return process->process().map([](const RepairProcess& own) { return weibull(own.scale, own.shape); });
}

Value build_replacement(const Call& call) {
  const auto process = call.value("item").model<ProcessModel>();
  const Kind kind = call.choice("policy", policies).value_or(process ? Kind::minimal_repair : Kind::age);
  const Uncertain<Law> life = life_of_item(call, process.get(), kind);
  const Uncertain<double> planned = cost_in(call, "planned_cost");
  const Uncertain<double> failure = cost_in(call, "failure_cost");
  Sources sources = life.sources();
  sources.add(planned.sources());
  sources.add(failure.sources());
  const auto upkeep_under = [=](const Scenario& scenario) {
    // The data may allow a cost down to nothing.
    constexpr double least_cost = 1e-30;
    return Upkeep{life.under(scenario),
                  {kind, std::max(planned.under(scenario), least_cost), std::max(failure.under(scenario), least_cost)}};
  };
  const std::optional<double> age = call.has("age") ? std::optional(positive(call.number("age"), "age")) : std::nullopt;
  return {call.make<ReplacementModel>(Uncertain<Upkeep>(sources, upkeep_under), kind, age)};
}

}  // namespace

void add_replacements(Registry& registry) {
  registry.add_kind(
      {"replacement",
       "The age at which planned replacement costs least in the long run, and what it saves.",
       {{"item", Type::model, "a law, an estimate or an object; or a power-law process", required},
        carrying_doubt({"planned_cost", Type::plain, "of a planned replacement", required}),
        carrying_doubt({"failure_cost", Type::plain, "of a failure, with its replacement or repair", required}),
        choice("policy",
               "`age` (default): since the last replacement; `block`: at set times; `minimal_repair`: "
               "failures are patched, as for a process",
               policies.words()),
        {"age", Type::time, "an age to be costed, in place of the best"}},
       "replacement seals { item = weibull(9000 h, 2.5), planned_cost = 500, failure_cost = 4000 "
       "}\nreport { best = seals }",
       build_replacement,
       &ReplacementModel::table()});
}

}  // namespace rel::lang
