#include "lang/bindings/production.hpp"
#include "lang/bindings/simulations.hpp"
#include "lang/bindings/spares.hpp"
#include "lang/bindings/structures.hpp"
#include "runtime/core/checks.hpp"

namespace rel::lang {
namespace {

using Ask = Query::Ask;
using Average = PlantSimulation::Average;

class PlantRun final : public SimulationModel {
public:
  struct Subject {
    std::function<std::shared_ptr<const Plant>()> plant;
    bool produces = false;
    bool has_long_run = true;
    bool is_line = false;
  };

  PlantRun(const Call& call, Doubts doubts, Subject subject)
      : SimulationModel(call, std::move(doubts)), subject_(std::move(subject)) {}

  std::optional<Value> answer(const Query& query, Context& context) const override {
    const std::optional<double> t = query.time;
    const bool of_output = query.ask == Ask::throughput || query.ask == Ask::task_probability ||
                           query.ask == Ask::task_time || query.ask == Ask::output;
    if ((of_output && !subject_.produces) || (!subject_.has_long_run && !(of_output && t))) return std::nullopt;
    const auto result = [&](const std::function<Measured(PlantSimulation&)>& sample) {
      return sampled(context, query.dimension, [&] { return sample(simulation()); });
    };
    const auto average = [&](Average what) {
      require_horizon(context);
      return result([what](PlantSimulation& run) { return run.average(what); });
    };
    const bool is_of_grid =
        query.ask == Ask::life && !query.life.is_probability() && query.life.kind < Indicator::Kind::mean_life;
    if (period_.horizon > 0 || is_of_grid)
      require_horizon(context, query.ask == Ask::life ? reach_of(query.life) : t.value_or(0));
    switch (query.ask) {
      case Ask::life:
        return result([&](PlantSimulation& run) { return run.life(query.life); });
      case Ask::availability:
        if (query.call.entry().name == "output_retention") {
          if (!subject_.is_line) return std::nullopt;
          require_horizon(context);
          const double least = whole(query.call.number_or("at_least", 1), "at_least");
          return result([least](PlantSimulation& run) { return run.output_retention(least); });
        }
        return t ? result([&](PlantSimulation& run) { return run.state_at(*t, true); })
                 : average(Average::availability);
      case Ask::unavailability:
        return t ? result([&](PlantSimulation& run) { return run.state_at(*t, false); })
                 : average(Average::unavailability);
      case Ask::mtbf:
        return average(Average::mtbf);
      case Ask::failure_flow:
        return average(Average::failure_flow);
      case Ask::mean_downtime:
        return average(Average::mean_downtime);
      case Ask::maintainability:
      case Ask::operational_availability:
        require_horizon(context, period_.warmup + 2 * *t);
        return result([&](PlantSimulation& run) {
          return query.ask == Ask::maintainability ? run.restored_within(*t) : run.stays_up(*t);
        });
      case Ask::task_probability:
        return result([&](PlantSimulation& run) { return run.task_probability(query.call.number("volume"), *t); });
      case Ask::task_time:
        return result([&](PlantSimulation& run) { return run.task_time(query.call.number("volume")); });
      case Ask::throughput:
        if (!t) return average(Average::throughput);
        return result([&](PlantSimulation& run) {
          Measured made = run.mean_output(positive(*t, "t"));
          for (double* figure : {&made.value, &made.lower, &made.upper}) *figure /= *t;
          return made;
        });
      case Ask::output:
        return Value{std::make_shared<const OutputModel>(
            [self = std::static_pointer_cast<const PlantRun>(shared_from_this()), t](bool wants_mean, Context& inner) {
              return self->sampled(inner, {}, [&] {
                return wants_mean ? self->simulation().mean_output(*t) : self->simulation().output_spread(*t);
              });
            })};
      default:
        return std::nullopt;
    }
  }

  Summary summary(Context& context) const override {
    Summary summary{title()};
    if (period_.horizon == 0 || !subject_.has_long_run) return summary;
    const auto add = [&](std::string label, Dimension dimension, Average what) {
      summary.lines.push_back(
          context.line(std::move(label), sampled(context, dimension, [&] { return simulation().average(what); })));
    };
    add("availability", {}, Average::availability);
    subject_.produces ? add("throughput", time().inverse(), Average::throughput)
                      : add("failure flow", time().inverse(), Average::failure_flow);
    return summary;
  }

  /// A relative precision cannot be reached where a curve has died out, so a picture takes a fixed number of runs.
  std::optional<Item> picture(Context& context) const override {
    if (!subject_.has_long_run) return std::nullopt;
    require_horizon(context);
    PlantSimulation glance(subject_.plant(), {effort_.runs.value_or(2000), 0, effort_.confidence, effort_.seed},
                           period_);
    return Item{reliability_chart(period_.horizon, time(), context, [&](double t) {
      return sampled(context, {}, [&] { return glance.life({Indicator::Kind::reliability, t}); });
    })};
  }

private:
  PlantSimulation& simulation() const {
    return simulation_ ? *simulation_ : simulation_.emplace(subject_.plant(), effort_, period_);
  }

  Subject subject_;
  mutable std::optional<PlantSimulation> simulation_;
};

}  // namespace

Value simulate_plant(const Call& call) {
  if (const auto producer = call.value("of").model<Producer>()) {
    call.forbid({"spares"}, "for " + producer->describe());
    const auto plant = [producer, place = call.span("of")] {
      std::shared_ptr<const Plant> made = producer->plant();
      if (!made) fail(place, fmt::format("{} has a closed formula, and cannot be simulated", producer->describe()));
      return made;
    };
    return {call.make<PlantRun>(
        call, producer->doubts,
        PlantRun::Subject{plant, true, producer->has_long_run(), call.value("of").model<LineModel>() != nullptr})};
  }
  const auto model = call.model<StructureModel>("of", "a drift, a system, a structure, a service, a line or a flow");
  model->review(call);
  std::vector<std::shared_ptr<const SparesModel>> shelves;
  for (const Value& value : call.flattened("spares"))
    shelves.push_back(call.model_in<SparesModel>(value, "spares", "`spares` blocks"));
  const auto plant = [model, shelves] {
    std::vector<SpareStock> stocks;
    stocks.reserve(shelves.size());
    for (const auto& shelf : shelves)
      stocks.push_back({shelf->type.get(), shelf->base(), shelf->is_repaired ? std::nullopt : shelf->period});
    return system_plant(model->system->layout(), model->system->crews(), stocks);
  };
  return {call.make<PlantRun>(call, model->doubts(), PlantRun::Subject{plant})};
}

}  // namespace rel::lang
