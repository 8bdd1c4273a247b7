#include "lang/library/simulation/simulations.hpp"

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/replay.hpp"
#include "lang/eval/outline.hpp"
#include "lang/library/life_data/life_data.hpp"
#include "lang/library/support/services.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

/// Two digits, of a share's complement if that is the smaller.
double roughly(double value, Dimension dimension) {
  const bool is_near_one = dimension.is_plain() && value > 0.5 && value <= 1;
  const double rounded = std::stod(fmt::format("{:.1e}", is_near_one ? 1 - value : value));
  return is_near_one ? 1 - rounded : rounded;
}

Value build_simulation(const Call& call) {
  return call.model<CanBeSimulated>("of", "a drift, a system, a structure, a service, a line or a flow")
      ->simulate(call);
}

bool is_of_drift(const Fields& fields) { return may_be_block(fields.find("of")->value, "drift"); }
bool is_of_service(const Fields& fields) { return may_be_block(fields.find("of")->value, "service"); }

bool is_of_fleet(const Fields& fields) {
  const std::optional<Outline> service = outline_of(fields.find("of")->value);
  return is_of_service(fields) && (!service || !service->fields || ServiceFigures::is_of_fleet(*service->fields));
}

}  // namespace

const MemberTable& SimulationModel::table() {
  static const MemberTable members = [] {
    MemberTable made{"a simulation", ServiceFigures::member_list(is_of_service, is_of_fleet)};
    made.members.push_back(only_if(is_of_drift, first_failures_member()));
    return made;
  }();
  return members;
}

SimulationModel::SimulationModel(const Call& call)
    : effort_{.confidence = confidence_in(call), .seed = seed_in(call)},
      period_{non_negative(call.number_or("warmup", 0), "warmup"), call.number_or("horizon", 0),
              call.optional_number("step")},
      carries_doubt_(!call.has("doubt") || call.flag("doubt")),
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
  if (call.has("horizon") && positive(call.number("horizon"), "horizon") <= period_.warmup)
    call.reject("warmup", "the `warmup` must end before the `horizon`");
}

void SimulationModel::require_within_horizon(const Context& context, double t) const {
  if (period_.horizon == 0 || t <= period_.horizon * (1 + 1e-12)) return;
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

std::string SimulationModel::method_of(const SampledValue& found) const {
  std::string text = fmt::format("Monte Carlo with seed {}, ", effort_.seed);
  if (effort_.runs) {
    text += counted(static_cast<double>(*effort_.runs), "run");
  } else if (found.is_capped) {
    text += "sampled up to the cap on work";
  } else {
    text += fmt::format("each result sampled to within {:g}%", 100 * effort_.precision);
  }
  if (const std::optional<Window>& window = found.window) {
    text += fmt::format("; averages are from {} to {} {}", quantity_text(window->from, time()),
                        quantity_text(window->until, time()),
                        window->starts_mixed ? "in runs that start from mixed ages, a window chosen for the long run"
                                             : "after all was new");
  }
  text += ".";
  if (found.is_importance_sampled)
    text += " Failures are rare here, so importance sampling is used: forced failures, with splitting.";
  return text;
}

void SimulationModel::warn_of_sampling(const Context& context, const SampledValue& found) const {
  const std::string undisturbed = "chances and quantiles are not disturbed by a long tail";
  if (found.is_unconfirmed) {
    context.warn(
        context.place(),
        "importance sampling cannot vouch for this result: too few of its runs carry it, so it may have missed "
        "a way to fail",
        fmt::format("the bounds are widened to those of plain sampling, and hold; to narrow them, give {}",
                    effort_.runs ? "more `runs`, or a `precision` instead" : "`runs` to sample further"));
  } else if (found.may_lack_variance) {
    context.warn(
        context.place(),
        fmt::format("a law of this model has no finite variance, or is limited, so this result may be too low, and {}",
                    found.has_long_tail ? "it has no upper bound" : "so may its upper bound"),
        undisturbed);
  } else if (found.has_unseen_tail) {
    context.warn(
        context.place(),
        fmt::format("longer times than sampling has covered weigh on this result, so it may be too low, and {}",
                    std::isinf(found.bounds.upper) ? "it has no upper bound" : "its upper bound is raised for them"),
        undisturbed);
  } else if (found.has_long_tail) {
    context.warn(context.place(),
                 "a few very long lives carry this result, and longer ones may be unseen, so it has no upper bound",
                 "give more `runs`, or ask for a `gamma_life`, which a long tail does not disturb");
  } else if (found.is_capped) {
    context.warn(
        context.place(),
        fmt::format(
            "the `precision` of {:g}% was not reached: sampling stopped at its cap of {:g} events, after {:.0f} runs",
            100 * effort_.precision, event_cap, found.runs),
        "the bounds still hold; give `runs` to sample further");
  }
  if (found.is_at_jump) {
    context.warn(context.place(), "the rate jumps at about this time, so the bounds are widened to cover both sides",
                 "ask about a time some way before or after it");
  }
  if (found.first_stretch) {
    context.warn(context.place(),
                 fmt::format("a rate at time zero cannot be sampled, so this is its mean over the first {}",
                             quantity_text(*found.first_stretch, time())),
                 "the rate at zero itself may lie outside the bounds; ask about a later time");
  }
}

void SimulationModel::warn_of_window(const Context& context, const SampledValue& found, Dimension dimension) const {
  if (!found.is_unsettled) return;
  const std::string average =
      fmt::format("this is the average from {} to {}", quantity_text(found.window->from, time()),
                  quantity_text(found.window->until, time()));
  if (found.window->starts_mixed) {
    context.warn(context.place(), average + ", the latest window that sampling can afford, and it may not have settled",
                 "the long run may lie outside its bounds; to look later, give a longer `warmup` and a few `runs`");
  } else if (!found.why_no_long_run.empty()) {
    context.warn(context.place(),
                 fmt::format("{}, and it changes with the `horizon`: {}", average, found.why_no_long_run),
                 "it holds for that window only");
  } else {
    context.warn(context.place(),
                 fmt::format("{} after all was new, and it has not settled by that `horizon`{}", average,
                             found.long_run ? ": the long run is about " +
                                                  quantity_text(roughly(*found.long_run, dimension), dimension)
                                            : ""),
                 "for the long run, leave `horizon` out");
  }
}

Value SimulationModel::sampled(const Context& context, Dimension dimension, Domain domain, const Effort& effort,
                               Simulated::Sample sample, const std::string& remarks, const DrawPurpose& purpose) const {
  if (Replay* replay = context.replay()) {
    replay->found = sample(context, replay->scenario, *replay->effort);
    return number(replay->found->value, dimension);
  }
  return context.costly(dimension, true, [&] {
    cite(sources(), context);
    const SampledValue found = sample(context, reference_scenario(sources()), effort);
    const Sources rests_on = sources();
    cite(rests_on, context);
    if (!carries_doubt_ && !rests_on.has_point()) {
      fail(place_, "`doubt = false` simulates the point estimates, and an estimate without failures has none",
           "leave `doubt` out for a bound, or build a law from one, as in `weibull(fit.scale.lower, fit.shape)`");
    }
    if (!std::isfinite(found.value)) fail(context.place(), "this result is too large for a number");
    warn_of_sampling(context, found);
    warn_of_window(context, found, dimension);
    const bool leaves_doubt_out = !carries_doubt_ && (!rests_on.empty() || variation);
    context.note(name.empty() ? "simulation" : name,
                 method_of(found) + remarks +
                     (leaves_doubt_out ? " With `doubt = false`, the bounds show only the sampling error, and not the "
                                         "doubt in the data."
                                       : ""));
    const Simulated content{carries_doubt_ ? rests_on : Sources(),
                            domain,
                            effort,
                            found,
                            std::move(sample),
                            name,
                            !carries_doubt_,
                            purpose};
    return uncertain_number(rests_on.has_point() ? found.value : no_value, dimension,
                            std::make_shared<Uncertainty>(context.place(), content));
  });
}

void add_simulations(Registry& registry) {
  registry.add_kind(
      {"simulation",
       "A Monte Carlo run of a model with any laws. It answers the model's indicators and members, with bounds "
       "for the sampling error and for the doubt in any estimates.",
       {{"of", Type::model, "a drift, a system, a structure, a service, a line or a flow", required},
        {"horizon", Type::time,
         "the time that each run covers, from all new; a drift needs it. Without it, averages are for the long run"},
        {"step", Type::time,
         "the widest step between ages: to either side of a density or hazard, and in a drift's grid for the mean "
         "life"},
        {"warmup", Type::time,
         "the first stretch, which averages leave out; without a `horizon`, the least such stretch"},
        {"runs", Type::plain, "how many runs or samples"},
        {"precision", Type::plain,
         "the relative half-width of the sampling error at which each result stops, instead of `runs`; 1% by default"},
        {"doubt", Type::flag,
         "`false` leaves the doubt in the estimates out of the bounds, which is several times faster"},
        {"confidence", Type::plain, "90% by default"},
        choice("sides", "`two` (default) or `one`", {"one", "two"}),
        {"spares", Type::model, "for a system: stocks that its repairs draw on, and wait for when they run out"},
        {"seed", Type::plain, "by default, the run's"}},
       "object pump { life = weibull(1000 h, 3), repair = lognormal(100 h, 0.5) }\nsystem station { structure = "
       "k_of_n(2, copies(pump, 3)), crews = 1 }\n"
       "simulation run { of = station }\nreport { down = unavailability(run) }",
       build_simulation,
       &SimulationModel::table()});
  registry.set_doubt({"simulation"}, Entry::Doubt::replayed_for_models);
}

}  // namespace rel::lang
