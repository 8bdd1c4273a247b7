#include "lang/library/production/production.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/structure/items/common_cause.hpp"

namespace rel::lang {
namespace {

const MemberTable line_members{"a line"};

}  // namespace

const MemberTable& LineModel::members() const { return line_members; }

LineModel::LineModel(const Call& call)
    : line_{positive(call.number("rate"), "rate"),
            0,
            0,
            whole(call.number_or("channels", 1), "channels", 1),
            call.chose("on_failure", "stop_all"),
            non_negative(call.number_or("stock", 0), "stock")} {
  std::vector<Structure> parts = structures_in(call, "machines");
  if (parts.empty()) call.reject("machines", "a line needs at least one machine");
  warn_of_repeats(call, parts, "machines");
  const Structure all = series(std::move(parts));
  for (const Node* node : nodes_of(all)) {
    if (node->type) machines_.push_back(machine_of(call, *node, "machines"));
    if (node->type && node->type->cause) causes_.push_back(*node);
    if (!node->type && !node->is_series())
      call.reject("machines", "a line's machines are rigidly linked, and cannot have redundancy among them",
                  "use `channels`, or a `flow` with `units`");
  }
  sources = sources_of(all);
}

Line LineModel::line(const Scenario& scenario) const {
  for (const Node& cause : causes_) require_repairable_cause(cause, scenario);
  return with_machines(line_, machines_, scenario);
}

double LineModel::time_for(const Scenario& scenario, double volume, bool by_standard) const {
  return by_standard ? standard_task_time(line(scenario), volume) : rel::task_time(line(scenario), volume);
}

TaskChance LineModel::task(const Scenario& scenario, double volume, double deadline, bool by_standard) const {
  return by_standard ? TaskChance::of_standard(standard_task_probability(line(scenario), volume, deadline))
                     : TaskChance{rel::task_probability(line(scenario), volume, deadline)};
}

void LineModel::explain(const Context& context, bool by_standard, std::optional<double> deadline) const {
  const auto repairs_alike = [&](const MachineLaws& machine) {
    return same_life(machine.repair, machines_.front().repair);
  };
  context.note(
      name.empty() ? "line" : name,
      fmt::format("{} A stopped line does not fail.{}",
                  by_standard && deadline ? "The approximation of GOST 27.204-83, which can miss the exact value."
                                          : std::string(exact_or_solved(*this, sources)) + ", for exponential laws.",
                  std::all_of(machines_.begin(), machines_.end(), repairs_alike)
                      ? ""
                      : " The machines' repairs are pooled into one exponential law with their mean. That is exact for "
                        "long-run figures, and an approximation for an order or a given time."));
}

std::shared_ptr<const Plant> LineModel::plant(const Scenario& scenario) const {
  for (const Node& cause : causes_) require_repairable_cause(cause, scenario);
  LineDesign design{{}, line_.rate, static_cast<std::size_t>(line_.channels), line_.stops_all, line_.stock};
  for (const MachineLaws& machine : machines_) design.machines.push_back(machine_under(machine, scenario));
  return line_plant(design);
}

Chance LineModel::share_running(const Scenario& scenario, std::optional<double> t, bool /*by_standard*/) const {
  return line_availability(line(scenario), t);
}

double LineModel::pace(const Scenario& scenario, std::optional<double> t, bool /*by_standard*/) const {
  return line_throughput(line(scenario), t);
}

RepairableUnder LineModel::channel() const {
  return [self = shared(*this)](const Scenario& scenario) {
    return line_channel(self->line(scenario), self->machines_, scenario);
  };
}

Answer LineModel::about_life(const Indicator& indicator, Dimension dimension, const Call& call) const {
  explain(call, by_standard(call), {});
  if (has_channels_that_carry_on())
    call.note(name.empty() ? "line" : name, "A failure is the first stop of any channel.");
  return Results(call, sources).of_life(indicator, dimension, [under = channel()](const Scenario& scenario) {
    return under(scenario)->first_failure();
  });
}

Value LineModel::ask_repairable(const RepairQuestion& question, const Context& context) const {
  explain(context, false, {});
  if (has_channels_that_carry_on()) context.note(name.empty() ? "line" : name, "This figure is that of one channel.");
  return question(Results(context, sources), channel());
}

void LineModel::require_whole_stops(const Context& context) const {
  if (!has_channels_that_carry_on()) return;
  fail(context.place(), "channels that carry on are neither all up nor all down, so this has no meaning for them",
       "ask it of the line `with { channels = 1 }`");
}

Answer LineModel::maintainability(double t, const Call& call) const {
  require_whole_stops(call);
  return ExactlyRepaired::maintainability(t, call);
}

Answer LineModel::operational_availability(double t, const Call& call) const {
  require_whole_stops(call);
  return ExactlyRepaired::operational_availability(t, call);
}

Answer LineModel::output_retention(double least_channels, const Call& call) const {
  explain(call, false, {});
  return Results(call, sources).chance([self = shared(*this), least_channels](const Scenario& scenario) {
    return Chance::of(rel::output_retention(self->line(scenario), least_channels));
  });
}

std::string LineModel::title() const {
  return fmt::format("a line of {} in {}", counted(static_cast<double>(machines_.size()), "machine"),
                     counted(line_.channels, "channel"));
}

void add_lines(Registry& registry) {
  registry.add_kind(
      {"line",
       "Rigidly linked machines: when one stops, its whole channel does, and nothing in it fails meanwhile.",
       {{"machines", Type::model, "the objects of one channel, each with `life` and `repair`", required},
        {"rate", Type::rate, "the output of one channel while it runs", required},
        {"channels", Type::plain, "like channels side by side; 1 by default"},
        choice("on_failure",
               "`carry_on` (default): the other channels go on, and each has its own crew; `stop_all`: they wait",
               {"carry_on", "stop_all"}),
        {"stock", Type::plain, "finished pieces at the start, which count towards an order"}},
       "object lathe { life = exponential(rate = 0.25 per h), repair = exponential(mean = 3 min) }\nline section { "
       "machines = copies(lathe, 4), rate = 40 per h }\nreport { plant = section }",
       [](const Call& call) { return Value{call.make<LineModel>(call)}; },
       &line_members});
  add_tasks(registry);
}

}  // namespace rel::lang
