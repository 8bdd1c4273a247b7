#include "lang/library/indicators.hpp"
#include "lang/library/production/production.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

using TaskUnder = std::function<TaskChance(const Scenario&)>;

Value task_value(const Context& context, const Uncertain<TaskChance>& task) {
  if (context.defers()) return {Number{1, {}, true}};
  cite(task.sources(), context);
  if (!task.is_known() || context.replay()) {
    constexpr double cost = 1e5;
    if (context.replay() || !task.under(reference_scenario(task.sources())).bracket) {
      return Results(context, task.sources(), [] { return cost; }).chance([task](const Scenario& scenario) {
        return task.under(scenario).value;
      });
    }
    const double value = task.sources().has_point() ? task.point().value.yes : no_value;
    return context.uncertain(value, {}, [task] { return task_bounds(task); });
  }
  const TaskChance known = task.point();
  return known.bracket ? context.uncertain(known.value.yes, {}, [known] { return *known.bracket; })
                       : number(known.value.yes);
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
    return by_standard ? TaskChance::of_standard(standard_task_probability_in_turn(orders, time))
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
    return ask(call, &Produces::task_probability, volumes.front(), deadline);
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
    std::vector<TaskChance> tasks(producers.size());
    for (std::size_t i = 0; i < tasks.size(); ++i)
      tasks[i] = producers[i]->task(scenario, volumes[i], deadline, by_standard);
    return side_by_side(tasks);
  };
  Value value;
  or_simulate(*producers.front(), call, [&] { value = task_value(call, {sources, task}); });
  return value;
}

}  // namespace

MachineLaws machine_of(const Call& call, const Node& item, std::string_view name) {
  const ItemLaws* laws = stated_laws(*item.type);
  if (!laws || !laws->repair)
    call.reject(name, fmt::format("`{}` needs both a `life` and a `repair` law to serve as a machine", item.name),
                "add, for example, `repair = exponential(mean = 0.5 h)`");
  if (!item.type->plain_laws())
    call.reject(name, fmt::format("`{}` has `renew_at`, which production models do not cover", item.name));
  return {laws->life, laws->repair, item.name};
}

Answer Producer::availability(State state, std::optional<double> t, const Call& call) const {
  explain(call, by_standard(call), {});
  return Results(call, sources)
      .chance([self = shared(*this), state, t, standard = by_standard(call)](const Scenario& scenario) {
        return chance_of(state, self->share_running(scenario, t, standard));
      });
}

Answer Producer::throughput(std::optional<double> t, const Call& call) const {
  explain(call, by_standard(call), {});
  return Results(call, sources)
      .number(time().inverse(), [self = shared(*this), t, standard = by_standard(call)](const Scenario& scenario) {
        return self->pace(scenario, t, standard);
      });
}

Answer Producer::task_probability(double volume, double deadline, const Call& call) const {
  explain(call, by_standard(call), deadline);
  return task_value(
      call, {sources, [self = shared(*this), volume, deadline, standard = by_standard(call)](const Scenario& scenario) {
               return self->task(scenario, volume, deadline, standard);
             }});
}

Answer Producer::task_time(double volume, const Call& call) const {
  explain(call, by_standard(call), {});
  if (by_standard(call) || !times_tasks_from_start())
    call.note("task_time", "This is the volume over the long-run throughput. A `simulation` counts from the start.");
  return Results(call, sources)
      .number(time(), [self = shared(*this), volume, standard = by_standard(call)](const Scenario& scenario) {
        return self->time_for(scenario, volume, standard);
      });
}

const MemberTable& OutputModel::table() {
  static const MemberTable members{
      "an output",
      {
          member<OutputModel>("mean", "the mean volume",
                              [](const OutputModel& made, const Context& context) { return made.mean_(context); }),
          member<OutputModel>("sd", "its standard deviation",
                              [](const OutputModel& made, const Context& context) { return made.sd_(context); }),
      }};
  return members;
}

Summary Producer::summary(const Context& context) const {
  const auto self = shared(*this);
  const Results results(context, sources);
  Summary summary{title()};
  try {
    summary.lines.push_back(context.line("availability", results.chance([self](const Scenario& scenario) {
      return self->share_running(scenario, {}, false);
    })));
    summary.lines.push_back(context.line(
        "throughput", results.number(time().inverse(),
                                     [self](const Scenario& scenario) { return self->pace(scenario, {}, false); })));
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
  registry.add_numeric(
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
  registry.add_numeric({"task_time",
                        "The mean time that a volume takes.",
                        {producer, mapped("volume", Type::plain, "the order"), exact_or_standard()},
                        SECTION "report { takes = task_time(section, volume = 400) }",
                        [](const Call& call) {
                          return ask(call, &Produces::task_time, non_negative(call.number("volume"), "volume"));
                        }});
  registry.add_numeric(
      {"throughput",
       "The mean output per unit of time.",
       {producer, mapped("t", Type::time, "average over this first stretch; by default, the long run", optional),
        exact_or_standard()},
       SECTION "report { pace = throughput(section) }",
       [](const Call& call) { return ask(call, &Produces::throughput, time_in(call)); }});
  registry.add_function(
      {"output",
       "The volume made by a time.",
       {{"x", Type::model, "a flow whose stages have a `failure_chance`, or a simulation of any line or flow",
         required},
        {"t", Type::time, "the time", required}},
       "flow shift { step = 1 h, stages = [stage { rate = 100 per h, failure_chance = 0.1, repair = fixed(2 h) }] "
       "}\nreport { made = output(shift, 8 h).mean }",
       [](const Call& call) { return ask(call, &Produces::output, *time_in(call)); },
       &OutputModel::table()});
  registry.add_numeric({"output_retention",
                        "The share of a line's nominal output that is made while at least some of its channels work.",
                        {{"x", Type::model, "a line, or a simulation of one", required},
                         mapped("at_least", Type::plain, "the fewest channels that count; 1 by default", optional)},
                        SECTION "report { kept = output_retention(section with { channels = 3 }, at_least = 2) }",
                        [](const Call& call) {
                          return ask(call, &Produces::output_retention,
                                     whole(call.number_or("at_least", 1), "at_least"));
                        }});
#undef SECTION
  registry.set_domain({"task_probability", "output_retention"}, Domain::probability);
  registry.set_domain({"task_time", "throughput"}, Domain::positive);
}

}  // namespace rel::lang
