#include "lang/library/indicators.hpp"
#include "lang/library/production/production.hpp"
#include "lang/library/simulation/simulations.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

using Ask = Query::Ask;
using TaskUnder = std::function<TaskChance(const Scenario&)>;

/// Bounds from the data are taken on the outer edges of a bracket, so that both kinds of doubt are in them.
Value task_value(const Context& context, const Sources& sources, const TaskUnder& task) {
  if (context.defers()) return {Number{1, {}, true}};
  cite(sources, context);
  const std::optional<TaskChance> point = sources.has_point() ? std::optional(task({})) : std::nullopt;
  if (sources.empty() && !point->bracket) return number(point->value.yes);
  return context.uncertain(point ? point->value.yes : no_value, {}, [sources, task, point]() -> Bounds {
    if (sources.empty()) return {point->bracket->lower, point->bracket->upper, std::nullopt, point->method};
    const auto of_edge = [&](double Interval::* edge) {
      return bounds_of({sources,
                        [&](const Scenario& scenario) {
                          const TaskChance chance = task(scenario);
                          return log_odds(chance.bracket ? Chance::of(*chance.bracket.*edge) : chance.value);
                        }},
                       Domain::probability, 1e5);
    };
    Bounds bounds = of_edge(&Interval::lower);
    if (!point || point->bracket) bounds.upper = of_edge(&Interval::upper).upper;
    return bounds;
  });
}

TaskChance side_by_side(const std::vector<std::shared_ptr<const Producer>>& producers,
                        const std::vector<double>& volumes, double deadline, bool by_standard,
                        const Scenario& scenario) {
  double log_chance = 0;
  Interval bracket{1, 1};
  std::string method;
  for (std::size_t i = 0; i < producers.size(); ++i) {
    const TaskChance one = producers[i]->task(scenario, volumes[i], deadline, by_standard);
    const Interval own = one.bracket.value_or(Interval{one.value.yes, one.value.yes});
    log_chance += log_of(one.value);
    bracket = {bracket.lower * own.lower, bracket.upper * own.upper};
    if (one.bracket) method = one.method;
  }
  return {chance_from_log(log_chance), method.empty() ? std::nullopt : std::optional(bracket), method};
}

TaskUnder in_turn(const Call& call, const std::vector<std::shared_ptr<const Producer>>& producers,
                  const std::vector<double>& volumes, double deadline) {
  std::vector<std::shared_ptr<const LineModel>> lines;
  for (const auto& producer : producers) {
    if (!lines.emplace_back(std::dynamic_pointer_cast<const LineModel>(producer)))
      call.reject("order", "only lines can make their orders in turn");
  }
  std::vector<double> setups = call.numbers("setup");
  if (call.has("setup") && call.value("setup").as<Number>()) setups.assign(lines.size() - 1, setups.front());
  if (call.has("setup") && setups.size() != lines.size() && setups.size() + 1 != lines.size()) {
    call.reject("setup",
                fmt::format("there are {} for {}", counted(static_cast<double>(setups.size()), "set-up time"),
                            counted(static_cast<double>(lines.size()), "order")),
                "give one for each order, or one for each change-over");
  }
  double time = deadline;
  for (const double setup : setups) time -= non_negative(setup, "setup");
  call.note("task_probability",
            fmt::format("The orders are made in turn, with {} of set-up in all, during which nothing fails.",
                        quantity_text(deadline - time, call.time())));
  return [lines, volumes, time, by_standard = call.chose("method", "standard")](const Scenario& scenario) {
    std::vector<Order> orders;
    orders.reserve(lines.size());
    for (std::size_t i = 0; i < lines.size(); ++i) orders.push_back({lines[i]->line(scenario), volumes[i]});
    return by_standard ? from_bracket(standard_task_probability_in_turn(orders, time))
                       : TaskChance{task_probability_in_turn(orders, time)};
  };
}

Value task_probability(const Call& call) {
  const double deadline = non_negative(call.number("deadline"), "deadline");
  std::vector<double> volumes = call.numbers("volume");
  for (const double volume : volumes) non_negative(volume, "volume");
  const bool takes_turns = call.chose("order", "in_turn");
  if (!takes_turns) call.forbid({"setup"}, "without `order = in_turn`");
  if (!call.value("x").items() && !takes_turns) {
    if (!call.value("volume").as<Number>())
      call.reject("volume", "several volumes need as many lines, or `order = in_turn`",
                  "for a table of volumes, use a `for`");
    return ask(call, {Ask::task_probability, {}, deadline, {}, call});
  }
  std::vector<std::shared_ptr<const Producer>> producers;
  Sources sources;
  const bool by_standard = call.chose("method", "standard");
  for (const Value& value : call.flattened("x")) {
    sources.add(producers.emplace_back(call.model_in<Producer>(value, "x", "lines, flows or groups"))->sources);
    producers.back()->explain(call, by_standard, deadline);
  }
  if (!call.value("x").items()) producers.resize(volumes.size(), producers.front());
  if (call.value("volume").as<Number>()) volumes.resize(producers.size(), volumes.front());
  if (producers.empty() || volumes.size() != producers.size())
    call.reject("volume", fmt::format("there are {} for {}", counted(static_cast<double>(volumes.size()), "volume"),
                                      counted(static_cast<double>(producers.size()), "line")));
  const TaskUnder task = takes_turns ? in_turn(call, producers, volumes, deadline) : [=](const Scenario& scenario) {
    return side_by_side(producers, volumes, deadline, by_standard, scenario);
  };
  Value value;
  or_simulate(*producers.front(), call, [&] { value = task_value(call, sources, task); });
  return value;
}

}  // namespace

TaskChance from_bracket(Interval bracket) {
  return {Chance::of((bracket.lower + bracket.upper) / 2),
          bracket.lower < bracket.upper ? std::optional(bracket) : std::nullopt, "standard"};
}

double MachineLaws::failure_rate(const Scenario& scenario) const {
  if (!life) return 0;
  if (life.under(scenario)->form().family != Family::exponential ||
      repair.under(scenario)->form().family != Family::exponential) {
    throw NeedsSimulation(
        fmt::format("the formulas need exponential laws of life and repair, and `{}` has another", name));
  }
  return 1 / life.under(scenario)->mean();
}

MachineLaws machine_of(const Call& call, const Node& item, std::string_view name) {
  const ItemLaws* laws = stated_laws(*item.type);
  if (!laws || !laws->repair)
    call.reject(name, fmt::format("`{}` needs both a `life` and a `repair` law to serve as a machine", item.name),
                "add, for example, `repair = exponential(mean = 0.5 h)`");
  if (!item.type->plain_laws())
    call.reject(name, fmt::format("`{}` has `renew_at`, which production models do not cover", item.name));
  return {laws->life, laws->repair, item.name};
}

std::optional<Value> Producer::answer(const Query& query, Context& context) const {
  const auto self = std::static_pointer_cast<const Producer>(shared_from_this());
  const bool by_standard = query.call.chose("method", "standard");
  const std::optional<double> t = query.time;
  const Results results(context, sources);
  explain(context, by_standard, query.ask == Ask::task_probability || query.ask == Ask::output ? t : std::nullopt);
  switch (query.ask) {
    case Ask::availability:
      return results.chance([=](const Scenario& scenario) { return self->availability(scenario, t, by_standard); });
    case Ask::unavailability:
      return results.chance(
          [=](const Scenario& scenario) { return self->availability(scenario, t, by_standard).opposite(); });
    case Ask::throughput:
      return results.number(time().inverse(),
                            [=](const Scenario& scenario) { return self->throughput(scenario, t, by_standard); });
    case Ask::task_time:
      if (by_standard || !times_tasks_from_start())
        context.note("task_time",
                     "This is the volume over the long-run throughput. A `simulation` counts from the start.");
      return results.number(time(), [=, volume = query.call.number("volume")](const Scenario& scenario) {
        return self->task_time(scenario, volume, by_standard);
      });
    case Ask::task_probability:
      return task_value(context, sources, [=, volume = query.call.number("volume")](const Scenario& scenario) {
        return self->task(scenario, volume, *t, by_standard);
      });
    case Ask::life:
    case Ask::mtbf:
    case Ask::failure_flow:
    case Ask::mean_downtime:
    case Ask::maintainability:
    case Ask::operational_availability:
    case Ask::probability:
    case Ask::output:
      break;
  }
  return answer_own(query, context);
}

Summary Producer::summary(Context& context) const {
  const auto self = std::static_pointer_cast<const Producer>(shared_from_this());
  const Results results(context, sources);
  Summary summary{title()};
  try {
    summary.lines.push_back(context.line("availability", results.chance([self](const Scenario& scenario) {
      return self->availability(scenario, {}, false);
    })));
    summary.lines.push_back(
        context.line("throughput", results.number(time().inverse(), [self](const Scenario& scenario) {
          return self->throughput(scenario, {}, false);
        })));
    explain(context, false, {});
  } catch (const Error& error) {
    summary.lines.push_back({"long run", {std::string(error.what())}});
  }
  return summary;
}

void add_tasks(Registry& registry) {
#define SECTION                                                                                                 \
  "object lathe { life = exponential(rate = 0.25 per h), repair = exponential(mean = 3 min) }\nline section { " \
  "machines = copies(lathe, 4), rate = 40 per h }\n"
  const Parameter producer{"x", Type::model, "a line, a flow, a group, or a simulation", required};
  registry.add_function(
      {"task_probability",
       "The chance that a volume is made by a deadline. For several products, give lists of lines and volumes.",
       {{"x", Type::model, "a line, a flow, a group or a simulation; or a list of the first three", required},
        {"volume", Type::plains, "the order, or one for each line", required},
        mapped("deadline", Type::time, "the time allowed"),
        exact_or_standard(),
        choice("order", "`side_by_side` (default): each on its own line at once; `in_turn`: one after another",
               {"side_by_side", "in_turn"}),
        {"setup", Type::times, "for orders in turn: a list of set-up times, or one time for every change-over"}},
       SECTION "report { on_time = task_probability(section, volume = 400, deadline = 11 h) }",
       task_probability});
  registry.add_function({"task_time",
                         "The mean time that a volume takes.",
                         {producer, mapped("volume", Type::plain, "the order"), exact_or_standard()},
                         SECTION "report { takes = task_time(section, volume = 400) }",
                         [](const Call& call) {
                           non_negative(call.number("volume"), "volume");
                           return ask(call, {Ask::task_time, {}, {}, call.time(), call});
                         }});
  registry.add_function(
      {"throughput",
       "The mean output per unit of time.",
       {producer, mapped("t", Type::time, "average over this first stretch; by default, the long run", optional),
        exact_or_standard()},
       SECTION "report { pace = throughput(section) }",
       [](const Call& call) {
         return ask(call, {Ask::throughput, {}, call.optional_number("t"), call.time().inverse(), call});
       }});
  registry.add_function(
      {"output",
       "The volume made by a time.",
       {{"x", Type::model, "a flow whose stages have a `failure_chance`, or a simulation of any line or flow",
         required},
        {"t", Type::time, "the time", required}},
       "flow shift { step = 1 h, stages = [stage { rate = 100 per h, failure_chance = 0.1, repair = fixed(2 h) }] "
       "}\nreport { made = output(shift, 8 h).mean }",
       [](const Call& call) { return ask(call, {Ask::output, {}, call.number("t"), {}, call}); },
       "`mean`, `sd`"});
  registry.add_function({"output_retention",
                         "The share of a line's nominal output that is made while at least some of its channels work.",
                         {{"x", Type::model, "a line, or a simulation of one", required},
                          mapped("at_least", Type::plain, "the fewest channels that count; 1 by default", optional)},
                         SECTION "report { kept = output_retention(section with { channels = 3 }, at_least = 2) }",
                         [](const Call& call) {
                           if (call.value("x").model<SimulationModel>())
                             return ask(call, {Ask::availability, {}, {}, {}, call});
                           const auto line = call.model<LineModel>("x", "a line");
                           line->explain(call, false, {});
                           Value value;
                           or_simulate(*line, call, [&] {
                             value = Results(call, line->sources)
                                         .chance([line, least = whole(call.number_or("at_least", 1), "at_least")](
                                                     const Scenario& scenario) {
                                           return Chance::of(output_retention(line->line(scenario), least));
                                         });
                           });
                           return value;
                         }});
#undef SECTION
}

}  // namespace rel::lang
