#include "lang/library/production/production.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/structure/items/common_cause.hpp"

namespace rel::lang {
namespace {

/// One channel of a line, as something that stops and is repaired. Its first failure is the first stop of any channel.
class Channel final : public Repairable {
public:
  Channel(const Line& line, Law downtime) : line_(line), downtime_(std::move(downtime)) {}

  Chance availability(std::optional<double> t) const override { return line_availability(line_, t); }
  double failure_frequency() const override { return line_.merged().failure_rate * availability({}).yes; }
  Law first_failure() const override { return exponential(1 / (line_.failure_rate * line_.channels)); }
  Law downtime() const override { return downtime_; }
  Chance stays_up(double t) const override {
    return chance_from_log(log_of(availability({})) - line_.merged().failure_rate * t);
  }

private:
  Line line_;
  Law downtime_;
};

}  // namespace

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
  Line line = line_;
  for (const MachineLaws& machine : machines_) {
    const double rate = machine.failure_rate(scenario);
    line.failure_rate += rate;
    line.mean_repair += rate / line.failure_rate * (machine.mean_repair(scenario) - line.mean_repair);
  }
  return line;
}

Law LineModel::downtime(const Scenario& scenario) const {
  const double all_failures = line(scenario).failure_rate;
  std::vector<std::pair<Law, double>> repairs;
  repairs.reserve(machines_.size());
  for (const MachineLaws& machine : machines_)
    repairs.emplace_back(machine.repair.under(scenario), machine.failure_rate(scenario) / all_failures);
  return mixture(std::move(repairs));
}

double LineModel::task_time(const Scenario& scenario, double volume, bool by_standard) const {
  if (by_standard) return std::max(0.0, volume - line_.stock) / line_throughput(line(scenario));
  return rel::task_time(line(scenario), volume);
}

TaskChance LineModel::task(const Scenario& scenario, double volume, double deadline, bool by_standard) const {
  return by_standard ? from_bracket(standard_task_probability(line(scenario), volume, deadline))
                     : TaskChance{task_probability(line(scenario), volume, deadline)};
}

void LineModel::explain(const Context& context, bool by_standard, std::optional<double> deadline) const {
  const auto repairs_alike = [&](const MachineLaws& machine) {
    return same_life(machine.repair, machines_.front().repair);
  };
  context.note(
      name.empty() ? "line" : name,
      fmt::format("{} A stopped line does not fail.{}",
                  by_standard && deadline ? "The approximation of GOST 27.204-83, which can miss the exact value."
                                          : "Exact, for exponential laws.",
                  std::all_of(machines_.begin(), machines_.end(), repairs_alike)
                      ? ""
                      : " The machines' repairs are pooled into one exponential law with their mean. That is exact for "
                        "long-run figures, and an approximation for an order or a given time."));
}

std::shared_ptr<const Plant> LineModel::plant() const {
  for (const Node& cause : causes_) require_repairable_cause(cause, {});
  LineDesign design{{}, line_.rate, static_cast<std::size_t>(line_.channels), line_.stops_all, line_.stock};
  for (const MachineLaws& machine : machines_) design.machines.push_back(machine.point());
  return line_plant(design);
}

Chance LineModel::availability(const Scenario& scenario, std::optional<double> t, bool /*by_standard*/) const {
  return line_availability(line(scenario), t);
}

double LineModel::throughput(const Scenario& scenario, std::optional<double> t, bool /*by_standard*/) const {
  return line_throughput(line(scenario), t);
}

std::optional<Value> LineModel::answer_own(const Query& query, Context& context) const {
  const auto under = [self = std::static_pointer_cast<const LineModel>(shared_from_this())](const Scenario& scenario) {
    return std::make_shared<const Channel>(self->line(scenario), self->downtime(scenario));
  };
  const Results results(context, sources);
  const bool of_spells = query.ask == Query::Ask::maintainability || query.ask == Query::Ask::operational_availability;
  if (line_.channels > 1 && !line_.stops_all && of_spells)
    fail(context.place(), "channels that carry on are neither all up nor all down, so this has no meaning for them",
         "ask it of the line `with { channels = 1 }`");
  if (line_.channels > 1 && !line_.stops_all)
    context.note(name.empty() ? "line" : name, query.ask == Query::Ask::life
                                                   ? "A failure is the first stop of any channel."
                                                   : "This figure is that of one channel.");
  if (query.ask == Query::Ask::life)
    return results.of_life(query.life, query.dimension,
                           [under](const Scenario& scenario) { return under(scenario)->first_failure(); });
  return answer_repairable(query.ask, query.time, time(), results, under);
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
       [](const Call& call) { return Value{call.make<LineModel>(call)}; }});
  add_tasks(registry);
}

}  // namespace rel::lang
