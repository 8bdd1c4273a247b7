#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/doubt/traced_program.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/library/life_data/lives.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

Life life_of(const Call& call, Family family, const Number& scale, const Number& shape) {
  // In a drift, a spread that grows with age may well start from nothing.
  const bool may_be_fixed = call.evaluator().sample_program() && family == Family::normal;
  const auto law_of = [family, may_be_fixed](double first, double second) {
    return make_law({may_be_fixed && second == 0 ? Family::fixed : family, first, second});
  };
  if (!scale.uncertainty && !shape.uncertainty) return law_of(scale.value, shape.value);
  const Uncertain<double> first = parameter_of(scale, call.place(), "a law needs an exact parameter", call);
  const Uncertain<double> second = parameter_of(shape, call.place(), "a law needs an exact parameter", call);
  Sources sources = first.sources();
  sources.add(second.sources());
  const Scenario reference = reference_scenario(sources);
  Law point = law_of(first.under(reference), second.under(reference));
  if (sources.empty()) return point;
  const Uncertain<Law> law(sources, [law_of, first, second](const Scenario& scenario) {
    // A rate that the data allow to be zero gives a life without end, which a law can only come near.
    constexpr double far = 1e100;
    const auto within_reach = [](double value) { return value == 0 ? 1 / far : (value > far ? far : value); };
    const double own_scale = within_reach(first.under(scenario));
    const double own_shape = second.under(scenario);
    try {
      return law_of(own_scale, own_shape);
    } catch (const Error& error) {
      throw Error(fmt::format("for some of the values that the data allow, {}", error.what()),
                  "choose `.value`, `.lower` or `.upper` for the law's parameter");
    }
  });
  return {law.kept(), family};
}

/// In a drift block a parameter may itself be drawn, and the law is then only a recipe.
Value build_law(const Call& call, Family family, const Value& scale, const Value& shape) {
  if (!scale.is_settled() || !shape.is_settled()) return {};
  if (scale.as<Number>() && shape.as<Number>())
    return {call.make<LifeModel>(life_of(call, family, *scale.as<Number>(), *shape.as<Number>()))};
  if (family == Family::normal && shape.as<Number>() && shape.as<Number>()->value == 0 &&
      !shape.as<Number>()->uncertainty)
    family = Family::fixed;
  TracedProgram& program = *call.evaluator().sample_program();
  return {
      call.make<SampledLaw>(family, step_of({scale, call.place()}, program), step_of({shape, call.place()}, program))};
}

Value build_exponential(const Call& call) {
  if (call.has("mean") == call.has("rate"))
    mismatch(call.place(), "`exponential` needs either `mean` or `rate`",
             "write `exponential(mean = 1000 h)` or `exponential(rate = 0.001 per h)`");
  if (call.has("mean")) {
    if (!call.time().is_plain() && call.time().inverse().is_age())
      mismatch(call.span("mean"), "this is a rate, but it stands where the mean does",
               "write `exponential(rate = ...)`");
    return build_law(call, Family::exponential, call.value("mean"), number(1));
  }
  const Value& rate = call.value("rate");
  if (rate.as<Number>() && rate.is_settled() && rate.as<Number>()->has_value())
    positive(rate.as<Number>()->value, "rate");
  return build_law(
      call, Family::exponential,
      apply(Operator::divide, {number(1), call.place()}, {rate, call.span("rate")}, call.evaluator().sample_program()),
      number(1));
}

Entry entry_of(const LawFamily& family) {
  std::vector<Parameter> parameters;
  std::string arguments;
  for (const auto& [name, is_time, meaning, typical] : family.parameters) {
    parameters.push_back(carrying_doubt({name, is_time ? Type::measure : Type::plain, meaning, required}));
    arguments += fmt::format("{}{} = {}{}", arguments.empty() ? "" : ", ", name, typical, is_time ? " h" : "");
  }
  const auto build = [&family](const Call& call) {
    const Value second = family.parameters.size() == 2 ? call.value(family.parameters[1].name) : number(0);
    return build_law(call, family.id, call.value(family.parameters[0].name), second);
  };
  return {family.name,
          family.meaning,
          std::move(parameters),
          fmt::format("report {{ life = gamma_life({}({}), 90%) }}", family.name, arguments),
          build,
          &LifeModel::members_of_law(family.id),
          true};
}

/// It keeps what it was made from, so that shortcuts of shortcuts fold into one. Each would be a call inside a call.
class ShortenedDn final : public LifeModel {
public:
  ShortenedDn(const Life& from, double by)
      : LifeModel(from.changed([by](const Law& law) { return dn(law->form().scale / by, law->form().shape); })),
        original(from),
        divisor(by) {}

  Life original;
  double divisor;
};

Value build_dn_series(const Call& call) {
  const Life life = life_in(call, "x");
  const double root = std::sqrt(whole(call.number("n"), "n", 1));
  if (life.family() != Family::dn)
    call.reject("x", "`dn_series` is for the DN law only", "for any law, the exact answer is `series(copies(...))`");
  call.note("dn_series",
            "This is the standard's shortcut for like items in series; `series(copies(...))` gives the exact answer.");
  if (const auto earlier = call.value("x").model<ShortenedDn>())
    return {call.make<ShortenedDn>(earlier->original, root * earlier->divisor)};
  return {call.make<ShortenedDn>(life, root)};
}

}  // namespace

void add_laws(Registry& registry) {
  registry.add_function({"exponential",
                         family_of(Family::exponential).meaning,
                         {carrying_doubt({"mean", Type::measure, "the mean life"}),
                          carrying_doubt({"rate", Type::rate, "the failure rate, instead of the mean"})},
                         "report { r = reliability(exponential(rate = 2e-4 per h), 1 year) }",
                         build_exponential,
                         &LifeModel::members_of_law(Family::exponential),
                         true});
  for (const LawFamily& family : families()) {
    if (!family.parameters.empty() && family.id != Family::exponential) registry.add_function(entry_of(family));
  }
  registry.add_function(
      {"discrete",
       "One of a few values.",
       {{"values", Type::measures, "the possible values", required},
        {"weights", Type::plains, "their chances, or any numbers in proportion; equal by default"}},
       "report { t = mean_life(discrete([2, 4] h, weights = [0.8, 0.2])) }",
       [](const Call& call) {
         const std::vector<double> values = call.numbers("values");
         return Value{call.make<LifeModel>(Life{
             discrete(values, call.has("weights") ? call.numbers("weights") : std::vector<double>(values.size(), 1))})};
       },
       &LifeModel::members_of_law(Family::discrete)});
  registry.add_function(
      {"dn_series",
       "The standard's shortcut for `n` like DN items in series: the scale is divided by the root of `n`. The exact "
       "answer is `series(copies(...))`.",
       {{"x", Type::model, "a DN law or estimate", required}, {"n", Type::plain, "the number of items", required}},
       "report { r = reliability(dn_series(dn(18_000 h, 0.75), 4), 2000 h) }",
       build_dn_series,
       &LifeModel::members_of_law(Family::dn)});
}

}  // namespace rel::lang
