#include <map>

#include "lang/library/production/production.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/production/buffered_pair.hpp"
#include "runtime/production/shift_figures.hpp"

namespace rel::lang {
namespace {

const MemberTable stage_members{"a stage"};
const MemberTable flow_members{"a flow"};

class StageModel final : public Model {
public:
  explicit StageModel(const Call& call)
      : rate(positive(call.number("rate"), "rate")),
        units(static_cast<std::size_t>(whole(call.number_or("units", 1), "units", 1))),
        buffer(call.has("buffer") ? non_negative(call.number("buffer"), "buffer") : infinity),
        stock(call.optional_number("stock")),
        failure_chance(call.optional_number("failure_chance")) {
    if (stock && non_negative(*stock, "stock") > buffer)
      call.reject("stock", "the `stock` is more than the `buffer` holds");
    if (call.has("machine")) machine = machine_of(call, object_in(call, "machine"), "machine");
    if (call.has("store")) store = machine_of(call, object_in(call, "store"), "store");
    if (!failure_chance) {
      call.forbid({"repair"}, "without `failure_chance`; a `machine` has its own");
      return;
    }
    probability(*failure_chance, "failure_chance");
    call.forbid({"machine", "store"}, "together with `failure_chance`");
    if (*failure_chance == 0 && !call.has("repair")) return;
    const Law law = call.value("repair").as<Number>() ? fixed(call.read(call.value("repair"), Type::time, "repair"))
                                                      : exact_law(life_in(call, "repair"));
    if (law) repairs = atoms_of(*law);
    if (repairs.empty() || repairs.front().first < 0)
      call.reject("repair", "with `failure_chance`, the repair time must be a fixed or discrete law of exact times",
                  "write `fixed(2 h)` or `discrete([2, 4] h, weights = [0.8, 0.2])`");
  }

  const MemberTable& members() const override { return stage_members; }
  Summary summary(const Context& context) const override {
    return {"a stage of " + counted(static_cast<double>(units), "unit"),
            {context.line("rate", number(rate, time().inverse()))}};
  }
  double capacity() const { return rate * static_cast<double>(units); }

  double rate;
  std::size_t units;
  double buffer;
  std::optional<double> stock;
  MachineLaws machine;
  MachineLaws store;
  std::optional<double> failure_chance;
  std::vector<std::pair<double, double>> repairs;
};

using Stages = std::vector<std::shared_ptr<const StageModel>>;

/// Material that flows continuously through machines with stores between them.
class ContinuousFlow final : public Producer, public HasLife, public ExactlyRepaired {
public:
  ContinuousFlow(Stages stages, std::optional<double> feed) : stages_(std::move(stages)), feed_(feed) {
    for (const auto& stage : stages_) {
      for (const Life* life : {&stage->machine.life, &stage->machine.repair, &stage->store.life, &stage->store.repair})
        sources.add(life->sources());
    }
  }

  const MemberTable& members() const override { return flow_members; }
  std::string describe() const override { return "a flow of machines"; }

  TaskChance task(const Scenario& /*scenario*/, double /*volume*/, double /*deadline*/,
                  bool /*by_standard*/) const override {
    throw NeedsSimulation("a flow of machines with buffers has no formula for the chance of meeting an order");
  }

  void explain(const Context& context, bool by_standard, std::optional<double> /*deadline*/) const override {
    context.note(name.empty() ? "flow" : name,
                 by_standard ? "The approximation of GOST 27.204-83 for two stages with a store."
                             : std::string(exact_or_solved(*this, sources)) +
                                   ", for a continuous flow in which a starved or blocked machine does not wear.");
  }

  std::shared_ptr<const Plant> plant(const Scenario& scenario) const override {
    std::vector<FlowStage> stages;
    for (const auto& stage : stages_)
      stages.push_back({machine_under(stage->machine, scenario), machine_under(stage->store, scenario), stage->rate,
                        stage->units, stage->buffer, stage->stock.value_or(0)});
    return flow_plant(std::move(stages), feed_);
  }

private:
  BufferedPair pair(const Scenario& scenario) const {
    const auto is_simple = [](const auto& stage) { return stage->units == 1 && stage->machine.life; };
    if (stages_.size() != 2 || !std::all_of(stages_.begin(), stages_.end(), is_simple) || stages_[0]->store.life ||
        feed_.value_or(infinity) < stages_[0]->rate) {
      throw NeedsSimulation("the formulas cover two stages of one machine each, of which the first never starves");
    }
    const auto section = [&](const MachineLaws& laws) {
      return Unreliable{laws.failure_rate(scenario), laws.mean_repair(scenario)};
    };
    const StageModel& second = *stages_[1];
    return {section(stages_[0]->machine),
            section(second.machine),
            section(second.store),
            stages_[0]->rate,
            second.rate,
            second.buffer,
            second.stock.value_or(0)};
  }

  Chance share_running(const Scenario& scenario, std::optional<double> t, bool by_standard) const override {
    if (t) throw NeedsSimulation("a flow has formulas only for the long run");
    return by_standard ? standard_pair_availability(pair(scenario)) : pair_availability(pair(scenario));
  }

  double pace(const Scenario& scenario, std::optional<double> t, bool by_standard) const override {
    return stages_.back()->rate * share_running(scenario, t, by_standard).yes;
  }

  [[noreturn]] static void no_formula() { throw NeedsSimulation("a flow has no formula for this"); }
  Value ask_repairable(const RepairQuestion& /*question*/, const Context& /*context*/) const override { no_formula(); }
  Answer output(double /*t*/, const Call& /*call*/) const override { no_formula(); }

  Answer about_life(const Indicator& indicator, Dimension /*dimension*/, const Call& call) const override {
    if (!indicator.is_probability() || indicator.age) no_formula();
    if (!by_standard(call))
      throw NeedsSimulation("the chance of unbroken output has no exact formula", "use `method = standard`");
    explain(call, true, {});
    return Results(call, sources).chance([self = shared(*this), indicator](const Scenario& scenario) {
      const Chance unbroken = standard_unbroken_output(self->pair(scenario), indicator.at);
      return indicator.kind == Indicator::Kind::reliability ? unbroken : unbroken.opposite();
    });
  }

  std::string title() const override { return "a flow of " + counted(static_cast<double>(stages_.size()), "stage"); }

  Stages stages_;
  std::optional<double> feed_;
};

/// The standard's parametric randomisation of a shift.
class SteppedFlow final : public Producer {
public:
  SteppedFlow(const Call& call, const Stages& stages)
      : step_(positive(call.number("step"), "step")),
        tolerance_(probability(call.number_or("tolerance", 0), "tolerance")) {
    if (tolerance_ > 0.5)
      call.reject("tolerance", "a `tolerance` this large leaves nothing to compute", "use a value such as 1e-4");
    double feed = infinity;
    for (const auto& stage : stages) feed = std::min(feed, stage->capacity());
    shift_.feed = non_negative(call.number_or("feed", feed), "feed") * step_;
    for (const auto& stage : stages) {
      if (stage->machine.life || stage->store.life)
        call.reject("stages", "the stages of one flow must all have a `machine`, or all a `failure_chance`",
                    "a flow of machines is continuous, and takes no `step`");
      ShiftStage& made =
          shift_.stages.emplace_back(ShiftStage{stage->rate * step_, stage->units, stage->buffer,
                                                stage->stock.value_or(shift_.feed), stage->failure_chance.value_or(0)});
      if (shift_.stages.size() > 1 && stage->buffer == 0)
        call.reject("stages", "in a stepped flow a `buffer` of 0 is always full, so the stage before it can never work",
                    "give a buffer above the output of one step");
      for (const auto& [time, chance] : stage->repairs) {
        made.repairs.emplace_back(static_cast<std::size_t>(std::min(round_up(time / step_), 1e15)), chance);
        if (round_up(time / step_) != round_down(time / step_))
          call.warn(call.span("step"), "a repair time is not a whole number of steps, and is rounded up",
                    "use a `step` that divides the repair times");
      }
    }
  }

  const MemberTable& members() const override { return flow_members; }
  std::string describe() const override { return "a stepped flow"; }

  std::shared_ptr<const Plant> plant(const Scenario& /*scenario*/) const override { return shift_plant(shift_, step_); }
  bool has_long_run() const override { return false; }

  TaskChance task(const Scenario& /*scenario*/, double volume, double deadline, bool /*by_standard*/) const override {
    return rel::task_probability(output_by(deadline), volume);
  }

  void explain(const Context& context, bool /*by_standard*/, std::optional<double> deadline) const override {
    context.note(
        name.empty() ? "flow" : name,
        fmt::format(
            "Parametric randomisation (GOST 27.204-83): each unit fails at most once, and {} outcomes are enumerated.",
            tolerance_ > 0 ? fmt::format("all but {:g} of the", tolerance_) : "all"));
    if (deadline && round_up(*deadline / step_) != round_down(*deadline / step_))
      context.warn(context.place(), "this time is not a whole number of steps, and is rounded down");
  }

  Summary summary(const Context& context) const override {
    return {title(),
            {context.line("step", number(step_, time())),
             context.line("feed", number(shift_.feed / step_, time().inverse()))}};
  }

private:
  const ShiftOutput& output_by(double t) const {
    Shift shift = shift_;
    check_limit(Limit::outcomes, 100 * t / step_ * static_cast<double>(shift.stages.size()),
                "this shift has too many steps", "use a longer `step`");
    shift.steps = static_cast<std::size_t>(round_down(t / step_));
    const std::lock_guard lock(guard_);
    const auto known = outputs_.find(shift.steps);
    return known != outputs_.end() ? known->second : outputs_[shift.steps] = enumerate_shift(shift, tolerance_);
  }

  OutputModel::Getter getter(double t, ShiftFigure (*figure)(const ShiftOutput&)) const {
    return [self = shared(*this), t, figure](const Context& context) {
      return context.costly({}, false, [&] {
        const ShiftFigure found = figure(self->output_by(t));
        return found.bracket ? context.uncertain(found.value, {}, [found] { return *found.bracket; })
                             : number(found.value);
      });
    };
  }

  Answer output(double t, const Call& call) const override {
    explain(call, false, t);
    return Value{std::make_shared<const OutputModel>(getter(t, mean_output), getter(t, sd_of_output))};
  }

  [[noreturn]] static void no_long_run() {
    throw Error("a stepped flow describes one shift, and has no long run",
                "ask for `task_probability`, `output` or `throughput(flow, t)`");
  }
  Chance share_running(const Scenario& /*scenario*/, std::optional<double> /*t*/, bool /*by_standard*/) const override {
    no_long_run();
  }

  double pace(const Scenario& /*scenario*/, std::optional<double> t, bool /*by_standard*/) const override {
    if (!t) no_long_run();
    if (tolerance_ > 0) throw Error("with a `tolerance` this has bounds", "write `output(flow, t).mean / t`");
    return mean_output(output_by(positive(*t, "t"))).value / *t;
  }

  std::string title() const override {
    return "a stepped flow of " + counted(static_cast<double>(shift_.stages.size()), "stage");
  }

  double step_;
  double tolerance_;
  Shift shift_;
  mutable std::mutex guard_;
  mutable std::map<std::size_t, ShiftOutput> outputs_;
};

Value build_flow(const Call& call) {
  Stages stages;
  for (const Value& value : call.flattened("stages"))
    stages.push_back(call.model_in<StageModel>(value, "stages", "`stage` blocks"));
  if (stages.empty()) call.reject("stages", "a flow needs at least one stage");
  const bool has_machines = std::any_of(stages.begin(), stages.end(),
                                        [](const auto& stage) { return stage->machine.life || stage->store.life; });
  if (std::any_of(stages.begin(), stages.end(), [](const auto& stage) { return stage->failure_chance.has_value(); }) ||
      (call.has("step") && !has_machines)) {
    return {call.make<SteppedFlow>(call, stages)};
  }
  call.forbid({"step", "tolerance"}, "for a flow of machines, which is continuous");
  if (call.has("feed")) positive(call.number("feed"), "feed");
  return {call.make<ContinuousFlow>(std::move(stages), call.optional_number("feed"))};
}

}  // namespace

void add_flows(Registry& registry) {
  registry.add_kind(
      {"stage",
       "One stage of a flow, with the store before it. It fails by its `machine`, or in a stepped flow by its "
       "`failure_chance`.",
       {{"rate", Type::rate, "the output of each unit", required},
        {"units", Type::plain, "like units side by side; 1 by default"},
        {"buffer", Type::plain, "the capacity of the store before it; unlimited by default"},
        {"stock", Type::plain, "the store's initial fill; by default empty, or in a stepped flow one step's feed"},
        {"store", Type::model, "an object, if the store itself can fail"},
        {"machine", Type::model, "an object with `life` and `repair`, which each unit is like"},
        {"failure_chance", Type::plain, "the chance that a unit fails once within the shift"},
        {"repair", Type::model, "with `failure_chance`: a fixed or discrete law"}},
       "report { cutting = stage { rate = 150 per h, failure_chance = 0.1, repair = fixed(1 h) } }",
       [](const Call& call) { return Value{call.make<StageModel>(call)}; },
       &stage_members});
  registry.add_kind({"flow",
                     "Stages with stores between them. With machines it is continuous; with failure chances it goes in "
                     "steps, and every outcome is enumerated.",
                     {{"stages", Type::model, "`stage` blocks, in order", required},
                      {"feed", Type::rate,
                       "what the first store receives; by default the slowest stage's output, or for machines whatever "
                       "the first can take"},
                      {"step", Type::time, "the length of a step"},
                      {"tolerance", Type::plain,
                       "the total chance of the least likely failure sets that may be left out; 0 by default"}},
                     "object press { life = exponential(mean = 30 h), repair = exponential(mean = 30 min) }\n"
                     "flow pair { stages = [stage { machine = press, rate = 40 per h }, stage { machine = press, rate "
                     "= 40 per h, buffer = 100 }] }\nreport { a = availability(pair) }",
                     build_flow,
                     &flow_members});
}

}  // namespace rel::lang
