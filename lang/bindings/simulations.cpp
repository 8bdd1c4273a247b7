#include "lang/bindings/simulations.hpp"

#include "lang/bindings/drifts.hpp"
#include "lang/bindings/life_data.hpp"
#include "lang/bindings/services.hpp"
#include "lang/eval/arithmetic.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

class DriftRun final : public SimulationModel {
public:
  DriftRun(const Call& call, std::shared_ptr<const DriftModel> drift)
      : SimulationModel(call, {}),
        drift_(std::move(drift)),
        simulation_(effort_, call.number("horizon"), period_.step) {
    call.forbid({"warmup", "spares"}, "for a drift");
    for (const double age : {0.0, period_.horizon}) compile_at(call, {age, call.time()});
  }

  bool heeds(std::string_view argument) const override { return argument == "part"; }
  std::vector<std::string> members() const override { return {"first_failures"}; }

  std::optional<Value> answer(const Query& query, Context& context) const override {
    if (query.ask != Query::Ask::life) return std::nullopt;
    return about_life(query.life,
                      query.call.choice<DriftSimulation::Part>("part").value_or(DriftSimulation::Part::whole),
                      query.dimension, context);
  }

  Value member(std::string_view /*member*/, Context& context) const override {
    if (context.defers()) return {};
    const auto& [counts, samples] = simulation_.first_failures(compiler(context));
    const std::vector<std::string> texts = drift_->condition_texts();
    Table table{{"condition", "fails first"}};
    double left = samples;
    const auto add = [&, total = samples](std::string text, double count) {
      const Measured share = *read_share(count, total, effort_.confidence.each_side());
      table.rows.push_back(
          {{std::move(text)},
           {Figure{share.value, "", Bounds{share.lower, share.upper, effort_.confidence, "simulation"}}}});
      left -= count;
    };
    for (std::size_t condition = 0; condition < texts.size(); ++condition) add(texts[condition], counts[condition]);
    if (left > 0) add("none, by the horizon", left);
    return exhibit({std::move(table)});
  }

  Summary summary(Context& context) const override {
    return {title(),
            {context.line("reliability at the horizon", about_life({Indicator::Kind::reliability, period_.horizon},
                                                                   DriftSimulation::Part::whole, {}, context)),
             context.line("first_failures", member("first_failures", context))}};
  }

  std::optional<Item> picture(Context& context) const override {
    const DriftRun glance(*this, Effort{std::min<std::size_t>(effort_.runs.value_or(100'000), 1'000'000), 0,
                                        effort_.confidence, effort_.seed});
    return Item{reliability_chart(period_.horizon, time(), context, [&](double t) {
      return glance.about_life({Indicator::Kind::reliability, t}, DriftSimulation::Part::whole, {}, context);
    })};
  }

private:
  /// A relative precision cannot be reached where a curve has died out, so a picture takes a fixed number of samples.
  DriftRun(const DriftRun& other, const Effort& effort)
      : SimulationModel(other), drift_(other.drift_), simulation_(effort, period_.horizon, period_.step) {
    effort_ = effort;
  }

  /// A law such as `gamma(shape = t / 100 h, ...)` exists only after age zero, and its limit stands in there.
  DriftProgram compile_at(const Context& context, Number age) const {
    try {
      return drift_->compile(context, age);
    } catch (const Failure&) {
      if (age.value > 0) throw;
    }
    age.value = 1e-12 * period_.horizon;
    return drift_->compile(context, age);
  }

  DriftSimulation::Compiler compiler(const Context& context) const {
    return [this, &context](double age) { return compile_at(context, {age, time()}); };
  }

  Value about_life(const Indicator& indicator, DriftSimulation::Part part, Dimension dimension,
                   const Context& context) const {
    require_horizon(context, reach_of(indicator));
    return sampled(context, dimension, [&] {
      const Measured found = simulation_.life(indicator, part, compiler(context));
      const auto& [counts, samples] = simulation_.first_failures(compiler(context));
      const std::vector<std::string> texts = drift_->condition_texts();
      std::string shares;
      for (std::size_t condition = 0; condition < texts.size(); ++condition)
        shares += fmt::format("{}`{}` in {:.0f}%", condition > 0 ? "; " : "", texts[condition],
                              100 * counts[condition] / samples);
      context.note(name.empty() ? "simulation" : name,
                   fmt::format("The first condition to fail is {} of {:.0f} samples.", shares, samples));
      return found;
    });
  }

  std::shared_ptr<const DriftModel> drift_;
  mutable DriftSimulation simulation_;
};

class ServiceRun final : public SimulationModel {
public:
  ServiceRun(const Call& call, std::shared_ptr<const ServiceModel> service)
      : SimulationModel(call, service->doubts), service_(std::move(service)) {
    call.forbid({"step", "spares"}, "for a service");
    call.value("horizon");
  }

  std::vector<std::string> members() const override { return service_->members(); }

  Value member(std::string_view member, Context& context) const override {
    using Mean = ServiceSimulation::Mean;
    const bool is_of_fleet = member.ends_with("availability") || member == "queue_share";
    const std::string_view source = member == "idle_share"    ? "idle"
                                    : member == "queue_share" ? "in_queue"
                                    : is_of_fleet             ? "in_system"
                                                              : member;
    const std::vector<std::string> names = members();
    return sampled(context, service_->dimension_of(member), [&] {
      const ServiceDesign design = service_->design();
      if (!design.sources && !design.patience && std::isinf(design.waiting_room) &&
          design.service->mean() >= static_cast<double>(design.channels) * design.between_calls->mean()) {
        context.warn(context.place(),
                     "this queue is overloaded, so its averages grow with the `horizon` and have no long run",
                     "give it more `channels`");
      }
      Measured found =
          simulation().mean(static_cast<Mean>(std::find(names.begin(), names.end(), source) - names.begin()));
      const auto whole = static_cast<double>(is_of_fleet ? *design.sources : source == member ? 1 : design.channels);
      for (double* figure : {&found.value, &found.lower, &found.upper}) *figure /= whole;
      return member == "availability" ? complement(found) : found;
    });
  }

  std::optional<Value> answer(const Query& query, Context& context) const override {
    if (const auto own = service_->member_for(query)) return member(*own, context);
    if (query.ask != Query::Ask::probability) return std::nullopt;
    require_horizon(context, query.time.value_or(0));
    const auto requests =
        static_cast<std::size_t>(whole(query.call.read(query.call.value("state"), Type::plain, "state"), "state"));
    return sampled(context, {}, [&] { return simulation().probability(requests, query.time); });
  }

  Summary summary(Context& context) const override {
    Summary summary{title()};
    for (const std::string& one : members()) {
      if (!one.ends_with("_share")) summary.lines.push_back(context.line(one, member(one, context)));
    }
    return summary;
  }

private:
  ServiceSimulation& simulation() const {
    return simulation_ ? *simulation_ : simulation_.emplace(service_->design(), effort_, period_);
  }

  std::shared_ptr<const ServiceModel> service_;
  mutable std::optional<ServiceSimulation> simulation_;
};

Value build_simulation(const Call& call) {
  if (const auto drift = call.value("of").model<DriftModel>()) return {call.make<DriftRun>(call, drift)};
  if (const auto service = call.value("of").model<ServiceModel>()) return {call.make<ServiceRun>(call, service)};
  return simulate_plant(call);
}

}  // namespace

SimulationModel::SimulationModel(const Call& call, Doubts doubts)
    : effort_{.confidence = confidence_in(call), .seed = seed_in(call)},
      period_{non_negative(call.number_or("warmup", 0), "warmup"), call.number_or("horizon", 0),
              call.optional_number("step")},
      doubts_(std::move(doubts)),
      subject_(call.value("of").model<Model>()->name),
      place_(call.place()) {
  if (effort_.confidence.each_side() <= 0.5) call.reject("confidence", "a one-sided confidence must be above 50%");
  if (call.has("runs") && call.has("precision"))
    call.reject("precision", "a simulation takes `runs` or `precision`, not both",
                "`precision` chooses the number of runs for each result");
  if (call.has("runs")) {
    const double runs = call.number("runs");
    check_limit(Limit::runs, runs, "there are too many runs");
    effort_.runs = static_cast<std::size_t>(runs > 1e9 ? runs : whole(runs, "runs", 1));
  }
  effort_.precision = proper_probability(call.number_or("precision", effort_.precision), "precision");
  if (period_.step) positive(*period_.step, "step");
  if ((call.has("horizon") || call.has("warmup")) && positive(call.number("horizon"), "horizon") <= period_.warmup)
    call.reject("warmup", "the `warmup` must end before the `horizon`");
}

void SimulationModel::require_horizon(const Context& context, double t) const {
  if (period_.horizon == 0)
    fail(context.place(), "this needs the simulation's `horizon`, and it has none",
         "add the time that each run covers, as in `horizon = 1 year`");
  if (t <= period_.horizon * (1 + 1e-12)) return;
  fail(context.place(),
       fmt::format("{} lies beyond the simulation's `horizon` of {}", quantity_text(t, time()),
                   quantity_text(period_.horizon, time())),
       "give it a longer `horizon`");
}

double SimulationModel::reach_of(const Indicator& indicator) {
  return indicator.age.value_or(0) + (indicator.is_quantile() ? 0 : indicator.at) + indicator.horizon.value_or(0);
}

std::string SimulationModel::title() const {
  return fmt::format("a simulation{}{}", subject_.empty() ? "" : " of " + subject_,
                     period_.horizon > 0 ? " over " + quantity_text(period_.horizon, time()) : "");
}

Value SimulationModel::sampled(const Context& context, Dimension dimension,
                               const std::function<Measured()>& sample) const {
  return context.costly(dimension, true, [&] {
    cite(doubts_, context);
    if (!doubts_.empty())
      context.warn(place_,
                   "this simulation uses the estimates' point laws, so its bounds show only the sampling error, not "
                   "the doubt in the data",
                   "to see that doubt, simulate again with laws built from the estimates' bounds");
    const Measured found = sample();
    if (!std::isfinite(found.value)) fail(context.place(), "this result is too large for a number");
    if (found.is_capped) {
      context.warn(
          context.place(),
          fmt::format(
              "the `precision` of {:g}% was not reached: sampling stopped at its cap of {:g} events, after {:.0f} runs",
              100 * effort_.precision, event_cap, found.runs),
          "the bounds still hold; give `runs` to sample further");
    }
    std::string text = fmt::format(
        "Monte Carlo with seed {}, {}{}.", effort_.seed,
        effort_.runs ? counted(static_cast<double>(*effort_.runs), "run")
                     : fmt::format("each result sampled to within {:g}%", 100 * effort_.precision),
        period_.warmup > 0 ? fmt::format("; averages are from {} to {}", quantity_text(period_.warmup, time()),
                                         quantity_text(period_.horizon, time()))
                           : "");
    if (found.is_importance_sampled)
      text +=
          " Failures are rare here, so importance sampling is used: forcing with balanced failure biasing, and "
          "splitting.";
    context.note(name.empty() ? "simulation" : name, text);
    return context.uncertain(found.value, dimension, [found, confidence = effort_.confidence] {
      return Bounds{found.lower, found.upper, confidence,
                    found.is_importance_sampled ? "importance_sampling" : "simulation"};
    });
  });
}

void add_simulations(Registry& registry) {
  registry.add_kind(
      {"simulation",
       "A Monte Carlo run of a model with any laws. It answers the model's indicators and members, with sampling "
       "bounds.",
       {{"of", Type::model, "a drift, a system, a structure, a service, a line or a flow", required},
        {"horizon", Type::time, "the time that each run covers"},
        {"step", Type::time,
         "the grid of ages for lives and densities; by default 1/200 of the horizon for a drift, and finer for the "
         "rest"},
        {"warmup", Type::time, "the first stretch, which averages leave out"},
        {"runs", Type::plain, "how many runs or samples"},
        {"precision", Type::plain,
         "the relative half-width at which each result stops, instead of `runs`; 1% by default"},
        {"confidence", Type::plain, "90% by default"},
        choice("sides", "`two` (default) or `one`", {"one", "two"}),
        {"spares", Type::model, "for a system: stocks that its repairs draw on, and wait for when they run out"},
        {"seed", Type::plain, "by default, the run's"}},
       "object pump { life = weibull(1000 h, 3), repair = lognormal(100 h, 0.5) }\nsystem station { structure = "
       "k_of_n(2, copies(pump, 3)), crews = 1 }\n"
       "simulation run { of = station, horizon = 10 year, warmup = 1 year }\nreport { down = unavailability(run) }",
       build_simulation,
       "those of a service; for a drift, `first_failures`: a table of which condition fails first, and how often"});
}

}  // namespace rel::lang
