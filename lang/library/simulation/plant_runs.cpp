#include "lang/library/production/production.hpp"
#include "lang/library/simulation/simulations.hpp"
#include "lang/library/structures/structures.hpp"
#include "lang/library/support/spares.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/structure/items/capabilities.hpp"

namespace rel::lang {
namespace {

using Average = PlantSimulation::Average;

/// A plant as one kind of question sees it, with what the report must say of that.
struct PlantView {
  std::function<std::shared_ptr<const Plant>(const Scenario&)> plant;
  std::string remarks;
  /// With negation and no repair, `unreliability` is the chance of being down at a time, as in the exact solution.
  bool fails_by_state = false;
};

class PlantRun final : public SimulationModel,
                       public HasLife,
                       public HasAvailability,
                       public IsRepaired,
                       public Produces {
public:
  struct Subject {
    /// It is told whether the question is about the first failure.
    std::function<PlantView(bool)> view;
    bool produces = false;
    bool has_long_run = true;
    bool has_channels = false;
  };

  PlantRun(const Call& call, Sources sources, Subject subject)
      : SimulationModel(call), sources_(std::move(sources)), subject_(std::move(subject)) {}

  Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const override {
    if (!subject_.has_long_run) return std::nullopt;
    require_within_horizon(call, reach_of(indicator));
    return of_life(indicator, dimension, effort_, call);
  }

  Answer availability(State state, std::optional<double> t, const Call& call) const override {
    if (!t) return average(state == State::up ? Average::availability : Average::unavailability, {}, call);
    if (!subject_.has_long_run) return std::nullopt;
    require_within_horizon(call, *t);
    return chance(call, [t, state](PlantSimulation& run) { return run.state_at(*t, state == State::up); });
  }

  Answer mtbf(const Call& call) const override { return average(Average::mtbf, call.time(), call); }
  Answer failure_flow(const Call& call) const override {
    return average(Average::failure_flow, call.time().inverse(), call);
  }
  Answer mean_downtime(const Call& call) const override { return average(Average::mean_downtime, call.time(), call); }
  Answer maintainability(double t, const Call& call) const override {
    return of_spells(&PlantSimulation::restored_within, t, call);
  }
  Answer operational_availability(double t, const Call& call) const override {
    return of_spells(&PlantSimulation::stays_up, t, call);
  }

  Answer throughput(std::optional<double> t, const Call& call) const override {
    if (!subject_.produces) return std::nullopt;
    if (!t) return average(Average::throughput, call.time().inverse(), call);
    require_within_horizon(call, *t);
    return in_operation(call, call.time().inverse(),
                        [t](PlantSimulation& run) { return scaled(run.mean_output(positive(*t, "t")), 1 / *t); });
  }

  Answer task_probability(double volume, double deadline, const Call& call) const override {
    if (!subject_.produces) return std::nullopt;
    require_within_horizon(call, deadline);
    return chance(call, [volume, deadline](PlantSimulation& run) { return run.task_probability(volume, deadline); });
  }

  Answer task_time(double volume, const Call& call) const override {
    if (!subject_.produces || !subject_.has_long_run) return std::nullopt;
    return in_operation(call, call.time(), [volume](PlantSimulation& run) { return run.task_time(volume); });
  }

  Answer output(double t, const Call& call) const override {
    if (!subject_.produces) return std::nullopt;
    require_within_horizon(call, t);
    const auto getter = [&](Question figure) {
      return [self = shared(*this), figure, t](const Context& context) {
        return self->in_operation(context, {}, [figure, t](PlantSimulation& run) { return (run.*figure)(t); });
      };
    };
    return Value{std::make_shared<const OutputModel>(getter(&PlantSimulation::mean_output),
                                                     getter(&PlantSimulation::output_spread))};
  }

  Answer output_retention(double least_channels, const Call& call) const override {
    if (!subject_.has_channels) return std::nullopt;
    return chance(call, [least_channels](PlantSimulation& run) { return run.output_retention(least_channels); });
  }

  Summary summary(const Context& context) const override {
    Summary summary{title()};
    if (!subject_.has_long_run || (period_.horizon == 0 && (context.defers() || !has_long_run()))) return summary;
    const auto add = [&](std::string label, Dimension dimension, Average what) {
      summary.lines.push_back(context.line(std::move(label), *average(what, dimension, context)));
    };
    add("availability", {}, Average::availability);
    if (subject_.produces) {
      add("throughput", time().inverse(), Average::throughput);
    } else {
      add("failure flow", time().inverse(), Average::failure_flow);
    }
    return summary;
  }

  /// A relative precision cannot be reached where a curve has died out, so a picture takes a fixed number of runs.
  std::optional<Item> picture(const Context& context) const override {
    if (!subject_.has_long_run) return std::nullopt;
    if (period_.horizon == 0)
      fail(context.place(), "the picture of a simulation ends at its `horizon`, and it has none",
           "add the time that each run covers, as in `horizon = 1 year`");
    const Effort fixed{effort_.runs.value_or(2000), 0, effort_.confidence, effort_.seed};
    return reliability_picture(period_.horizon, time(), context, [&](double t) {
      return of_life({Indicator::Kind::reliability, t}, {}, fixed, context);
    });
  }

private:
  using Question = SampledValue (PlantSimulation::*)(double) const;
  using Ask = std::function<SampledValue(PlantSimulation&)>;

  Sources sources() const override { return sources_; }

  Answer average(Average what, Dimension dimension, const Context& context) const {
    if (!subject_.has_long_run) return std::nullopt;
    const bool is_share = what == Average::availability || what == Average::unavailability;
    return in_operation(
        context, dimension, [what](PlantSimulation& run) { return run.average(what); },
        is_share ? Domain::probability : Domain::positive);
  }

  /// A spell is judged only if it can end within the run.
  Answer of_spells(Question share, double t, const Context& context) const {
    if (!subject_.has_long_run) return std::nullopt;
    require_within_horizon(context, t);
    require_within_horizon(context, period_.warmup + 2 * t);
    return chance(context, [share, t](PlantSimulation& run) { return (run.*share)(t); });
  }

  const PlantView& view(bool of_first_failure) const {
    return (of_first_failure ? until_failure_ : in_operation_).get([&] { return subject_.view(of_first_failure); });
  }

  bool has_long_run() const {
    try {
      view(false).plant(reference_scenario(sources_))->settling_time();
      return true;
    } catch (const Error&) {
      return false;
    }
  }

  Value in_operation(const Context& context, Dimension dimension, const Ask& ask,
                     Domain domain = Domain::positive) const {
    const auto sample = [self = shared(*this), ask](const Context& /*context*/, const Scenario& scenario,
                                                    const Effort& effort) {
      const auto make = [&] { return PlantSimulation(self->view(false).plant(scenario), effort, self->period_); };
      if (!is_first_sampling(scenario, effort)) {
        PlantSimulation other = make();
        return ask(other);
      }
      if (!self->simulation_) self->simulation_.emplace(make());
      return ask(*self->simulation_);
    };
    return sampled(context, dimension, domain, effort_, sample, context.defers() ? "" : view(false).remarks);
  }

  Value chance(const Context& context, const Ask& ask) const {
    return in_operation(context, {}, ask, Domain::probability);
  }

  Value of_life(const Indicator& indicator, Dimension dimension, const Effort& wanted, const Context& context) const {
    const auto sample = [self = shared(*this), indicator](const Context& /*context*/, const Scenario& scenario,
                                                          const Effort& effort) {
      const PlantView& own = self->view(true);
      const PlantSimulation simulation(own.plant(scenario), effort, self->period_);
      if (own.fails_by_state && indicator.is_probability() && !indicator.age)
        return simulation.state_at(indicator.at, indicator.kind == Indicator::Kind::reliability);
      return simulation.life(indicator);
    };
    return sampled(context, dimension, domain_of(indicator), wanted, sample, context.defers() ? "" : view(true).remarks,
                   {indicator});
  }

  Sources sources_;
  Subject subject_;
  Lazy<PlantView> until_failure_;
  Lazy<PlantView> in_operation_;
  mutable std::optional<PlantSimulation> simulation_;
};

std::string stock_remark(const SparesModel& shelf, const SpareStock& stock) {
  return fmt::format(" {} holds {}{}{}.", shelf.name.empty() ? "A stock" : "The stock `" + shelf.name + "`",
                     counted(stock.size, "spare"),
                     stock.period ? "" : ", which are put in at once and repaired without waiting for a crew",
                     stock.duty < 1 ? fmt::format("; by its `usage`, its items run {:.3g}% of the time, evenly spread",
                                                  100 * stock.duty)
                                    : "");
}

bool has_repair_of_no_length(const Layout& layout, const Scenario& scenario) {
  return std::any_of(layout.gates.begin(), layout.gates.end(), [&](const Layout::Gate& gate) {
    // A normal law has a trace of such repairs, which moves no result.
    const Law repair = gate.form == Node::Form::item ? events_of(*gate.node, scenario, true).repair : nullptr;
    return repair && repair->failed_by(0).yes > 1e-3;
  });
}

/// As in the exact solution, the first failure of an object or a structure counts no repair. A stock would then have
/// no part to play, so giving one makes a system of it.
PlantView view_of(const StructureModel& model, const std::vector<std::shared_ptr<const SparesModel>>& shelves,
                  bool of_first_failure) {
  const System& system = *model.system;
  const bool is_system = model.role == StructureModel::Role::system;
  const bool counts_repair = !of_first_failure || !shelves.empty() || (is_system && system.repair_bears_on_failure());
  const ItemFeatures features = features_of(*system.layout());
  PlantView view;
  std::vector<SpareStock> stocks;
  for (const auto& shelf : shelves) view.remarks += stock_remark(*shelf, stocks.emplace_back(shelf->simulated()));
  view.plant = [layout = system.layout(), crews = counts_repair ? system.crews() : 0,
                stocks](const Scenario& scenario) { return system_plant(layout, crews, stocks, scenario); };
  view.fails_by_state = !counts_repair && !system.layout()->is_coherent;
  if (!counts_repair && !is_system && system.has_repair())
    view.remarks += " Repair is not counted here; a `system` counts it.";
  if (of_first_failure && !is_system && !shelves.empty())
    view.remarks += " With `spares`, the repairs of all the items are counted, as in a `system`.";
  if (counts_repair && has_repair_of_no_length(*system.layout(), reference_scenario(model.sources())))
    view.remarks += " Some repairs take no time. Those stops are no failures here, though an exact `mtbf` counts them.";
  if (!features.betas.empty()) view.remarks += fmt::format(" The items fail independently{}.", cause_remark(features));
  view.remarks += renewal_remark(features, counts_repair);
  if (view.fails_by_state)
    view.remarks +=
        " With `not` or `xor`, a chance is that of the top event at that time, and a life is to its first occurrence.";
  return view;
}

}  // namespace

Value Producer::simulate(const Call& call) const {
  call.forbid({"spares"}, "for " + describe());
  const auto view = [producer = shared(*this), place = call.span("of")](bool /*of_first_failure*/) {
    if (!producer->plant(reference_scenario(producer->sources)))
      fail(place, fmt::format("{} has a closed formula, and cannot be simulated", producer->describe()));
    return PlantView{[producer](const Scenario& scenario) { return producer->plant(scenario); }};
  };
  for (const std::string_view field : {"warmup", "step"}) {
    if (!has_long_run() && call.has(field))
      call.warn(call.span(field), fmt::format("`{}` has no effect on a simulation of {}", field, describe()),
                "leave it out");
  }
  return {call.make<PlantRun>(call, sources, PlantRun::Subject{view, true, has_long_run(), has_channels()})};
}

Value StructureModel::simulate(const Call& call) const {
  review(call);
  std::vector<std::shared_ptr<const SparesModel>> shelves;
  for (const Value& value : call.flattened("spares")) {
    shelves.push_back(call.model_in<SparesModel>(value, "spares", "`spares` blocks"));
    shelves.back()->review_for_simulation(call, structure());
  }
  const auto view = [model = shared(*this), shelves](bool of_first_failure) {
    return view_of(*model, shelves, of_first_failure);
  };
  return {call.make<PlantRun>(call, sources(), PlantRun::Subject{view})};
}

}  // namespace rel::lang
