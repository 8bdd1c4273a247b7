#include "lang/library/indicators.hpp"

#include "lang/eval/evaluator.hpp"
#include "lang/library/simulation/drifts.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

using Kind = Indicator::Kind;

const Parameter subject{"x", Type::model, "a law, an estimate, an object, a structure, or another model", required};
const Parameter age{"age", Type::time, "count from this age, for what has lasted to it"};
Value about_life(const Call& call, Kind kind) {
  const bool is_share = kind == Kind::quantile || kind == Kind::gamma_life;
  const Indicator indicator{kind, call.number_or(is_share ? "p" : "t", 0), call.optional_number("age"),
                            call.optional_number("horizon")};
  validate(indicator);
  if (indicator.is_probability() && call.model<Model>("x", "a model")->time_dimension) call.require("t");
  Dimension dimension = call.time();
  if (indicator.is_probability()) dimension = {};
  if (indicator.is_rate()) dimension = dimension.inverse();
  const auto question = [&](const Model& model) -> Answer {
    const auto* mortal = dynamic_cast<const HasLife*>(&model);
    return mortal ? mortal->about_life(indicator, dimension, call) : std::nullopt;
  };
  return ask_model(call, question, indicator);
}

Value availability(const Call& call) { return ask(call, &HasAvailability::availability, State::up, time_in(call)); }
Value unavailability(const Call& call) { return ask(call, &HasAvailability::availability, State::down, time_in(call)); }
Value flow(const Call& call, bool inverted) {
  if (call.value("x").model<FailsRepeatedly>()) return ask(call, &FailsRepeatedly::flow_at, time_in(call), inverted);
  call.forbid({"t"}, "for " + call.model<Model>("x", "a model")->describe());
  return ask(call, inverted ? &IsRepaired::mtbf : &IsRepaired::failure_flow);
}
Value mtbf(const Call& call) { return flow(call, true); }
Value failure_flow(const Call& call) { return flow(call, false); }
Value mean_downtime(const Call& call) { return ask(call, &IsRepaired::mean_downtime); }
Value maintainability(const Call& call) { return ask(call, &IsRepaired::maintainability, *time_in(call)); }
Value operational_availability(const Call& call) {
  return ask(call, &IsRepaired::operational_availability, *time_in(call));
}

}  // namespace

void or_simulate(const Model& model, const Context& context, const std::function<void()>& work) {
  try {
    work();
  } catch (const NeedsSimulation& error) {
    if (!dynamic_cast<const CanBeSimulated*>(&model)) throw;
    const bool is_named = !model.name.empty() && model.name.find(' ') == std::string::npos;
    fail(context.place(), error.what(),
         fmt::format("{}write `simulation run {{ of = {} }}`, and ask the same of `run`",
                     error.help().empty() ? "" : error.help() + "; or ", is_named ? model.name : "..."));
  }
}

std::optional<double> time_in(const Call& call) {
  return call.has("t") ? std::optional(non_negative(call.number("t"), "t")) : std::nullopt;
}

Value ask_model(const Call& call, const std::function<Answer(const Model&)>& question,
                const std::optional<Indicator>& asked) {
  const auto model = call.model<Model>("x", "a model, such as a law, an estimate or a structure");
  if (!dynamic_cast<const HasStandardMethod*>(model.get()) && call.has("method"))
    call.forbid({"method"}, "for " + model->describe());
  if (!dynamic_cast<const HasParts*>(model.get()) && call.has("part"))
    call.forbid({"part"}, "for " + model->describe());
  const auto compute = [&] {
    Answer answer;
    or_simulate(*model, call, [&] { answer = question(*model); });
    if (!answer)
      mismatch(call.span("x"), fmt::format("`{}` has no meaning for {}", call.entry().name, model->describe()),
               fmt::format("`rel doc {}` says what it applies to", call.entry().name));
    const auto* result = answer->as<Number>();
    if (result && !result->pending && !result->uncertainty && !std::isfinite(result->value) && !call.replay())
      throw InfiniteResult(call.place(), asked);
    return *answer;
  };
  return model->is_cheap() ? compute() : call.evaluator().remember(model, call.key(), compute);
}

void add_indicators(Registry& registry) {
  const Parameter part =
      choice("part", "for a simulated drift: only the parts' conditions, or the condition on the whole given those",
             drift_parts().words());
  const auto of_life = [&](std::string_view name, Kind kind, std::string_view doc, std::vector<Parameter> more,
                           std::string_view example) {
    more.insert(more.begin(), subject);
    registry.add_numeric({name, doc, std::move(more), std::string(example),
                          [kind](const Call& call) { return about_life(call, kind); }});
  };
  const Parameter at = mapped("t", Type::time, "a time, or a list of them");
  const Parameter mission = mapped(
      "t", Type::time, "a time, or a list of them; not needed where every item has a fixed reliability", optional);
  of_life("reliability", Kind::reliability, "The chance of no failure by `t`.",
          {mission, age, exact_or_standard(), part},
          "report { r = reliability(weibull(5 year, 1.8), 1 year, age = 2 year) }");
  of_life("unreliability", Kind::unreliability, "The chance of a failure by `t`, accurate however small.",
          {mission, age, exact_or_standard(), part}, "report { q = unreliability(exponential(rate = 2 FIT), 1 h) }");
  of_life("density", Kind::density, "The probability density of the life at `t`.", {at, part},
          "report { f = density(dm(1000 h, 0.6), 700 h) }");
  of_life("hazard", Kind::hazard, "The failure rate at `t` of what has lasted so far.", {at, part},
          "report { rate = hazard(weibull(5 year, 1.8), 3 year) as per year }");
  of_life("quantile", Kind::quantile, "The time by which the share `p` have failed.",
          {mapped("p", Type::plain, "a probability"), age, part}, "report { b10 = quantile(weibull(1000 h, 2), 10%) }");
  of_life("gamma_life", Kind::gamma_life, "The time that the share `p` survive; with `age`, the residual one.",
          {mapped("p", Type::plain, "a probability, such as 90%"), age, part},
          "report { left = gamma_life(dn(10 year, 0.7), 90%, age = 4 year) as year }");
  of_life("mean_life", Kind::mean_life, "The mean time to the first failure; with `age`, the mean residual life.",
          {mapped("age", Type::time, age.doc, optional),
           {"horizon", Type::time, "count the life over this time only"},
           part},
          "report { left = mean_life(weibull(5 year, 1.8), age = 3 year) as year }");
  of_life("sd_life", Kind::sd_life, "The standard deviation of the life.", {part},
          "report { spread = sd_life(dm(1000 h, 0.6)) }");

  const auto of_repaired = [&](std::string_view name, Value (*build)(const Call&), std::string_view doc,
                               std::vector<Parameter> more, std::string_view example) {
    more.insert(more.begin(), {"x", Type::model,
                               "something that is repaired: an object, a structure, a system, a Markov model, a line, "
                               "a process or a simulation",
                               required});
    registry.add_numeric({name, doc, std::move(more), std::string(example), build});
  };
  const Parameter moment = mapped("t", Type::time, "the time since all was new; by default, the long run", optional);
#define PUMP "object pump { life = exponential(mean = 1000 h), repair = exponential(mean = 20 h) }\n"
  of_repaired("availability", availability, "The chance of being found working.", {moment, exact_or_standard()},
              PUMP "report { a = availability(pump) }");
  of_repaired("unavailability", unavailability, "The chance of being found down, accurate however small.",
              {moment, exact_or_standard()}, PUMP "report { u = unavailability(pump, 10 h) }");
  const Parameter at_age = mapped("t", Type::time, "for a process: the age", optional);
  of_repaired("mtbf", mtbf, "The mean running time between failures, in the long run or at an age.", {at_age},
              PUMP "report { t = mtbf(parallel(copies(pump, 2))) }");
  of_repaired("failure_flow", failure_flow, "Failures per unit of running time, in the long run or at an age.",
              {at_age}, PUMP "report { w = failure_flow(pump) as per year }");
  of_repaired("mean_downtime", mean_downtime, "The mean time to restore, in the long run.", {},
              PUMP "report { t = mean_downtime(parallel(copies(pump, 2))) }");
  of_repaired("maintainability", maintainability, "The chance of being restored within `t` of a failure.", {at},
              PUMP "report { m = maintainability(pump, 1 day) }");
  of_repaired("operational_availability", operational_availability,
              "The long-run chance of being found working, and then not failing for `t`.", {at},
              PUMP "report { a = operational_availability(pump, 100 h) }");
#undef PUMP
  registry.set_domain(
      {"reliability", "unreliability", "availability", "unavailability", "maintainability", "operational_availability"},
      Domain::probability);
  registry.set_domain({"density", "hazard", "sd_life", "mtbf", "failure_flow", "mean_downtime"}, Domain::positive);
}

}  // namespace rel::lang
