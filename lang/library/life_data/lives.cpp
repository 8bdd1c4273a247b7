#include "lang/library/life_data/lives.hpp"

#include "lang/report/numbers.hpp"
#include "runtime/inference/propagation.hpp"

namespace rel::lang {
namespace {

using Kind = Indicator::Kind;

std::vector<std::string> parameters_of(Family family) {
  if (family == Family::exponential) return {"mean", "rate"};
  std::vector<std::string> names;
  if (!family_of(family).fitting) return names;
  for (const FamilyParameter& parameter : family_of(family).parameters) names.emplace_back(parameter.name);
  return names;
}

}  // namespace

std::optional<double> only_value(const Bounds& bounds) {
  const bool is_one = std::isfinite(bounds.lower) && bounds.upper - bounds.lower <= 1e-12 * std::abs(bounds.lower);
  return is_one ? std::optional(bounds.lower) : std::nullopt;
}

void cite(const Sources& sources, const Context& context) {
  for (const auto& source : sources) dynamic_cast<const CitedEstimate&>(*source).cite(context);
}

Value Results::result(Dimension dimension, const std::function<double()>& point,
                      std::function<Bounds(double)> find_bounds, const std::optional<Indicator>& indicator) const {
  return context_.costly(dimension, !sources_.empty(), [&]() -> Value {
    cite(sources_, context_);
    const double value = sources_.has_point() ? point() : no_value;
    if (sources_.has_point() && !std::isfinite(value))
      fail(context_.place(), "this result is infinite, or too large for a number",
           "check the parameters, or ask about another time");
    if (sources_.empty()) return lang::number(value, dimension);
    for (const auto& source : sources_) {
      if (indicator) dynamic_cast<const CitedEstimate&>(*source).warn_if_undetermined(*indicator, value, context_);
    }
    auto uncertainty =
        std::make_shared<Uncertainty>(context_.place(), [find = std::move(find_bounds), cost = cost_(), value] {
          Bounds bounds = find(cost);
          // With several estimates the draws of a sum of many small doubts can all fall on one side of the plug-in
          // value.
          bounds.lower = std::fmin(bounds.lower, value);
          bounds.upper = std::fmax(bounds.upper, value);
          return bounds;
        });
    if (const auto fixed = sources_.has_point() ? std::nullopt : only_value(uncertainty->bounds()))
      return lang::number(*fixed, dimension);
    uncertainty->is_reliability = indicator && indicator->kind == Kind::reliability;
    return {Number{value, dimension, false, nullptr, std::move(uncertainty)}};
  });
}

Value Results::number(Dimension dimension, Uncertain<double>::Function measure, Domain domain) const {
  const Uncertain<double> quantity(sources_, std::move(measure));
  return result(
      dimension, [&] { return quantity.point(); },
      [quantity, domain, purpose = purpose_](double cost) { return bounds_of(quantity, domain, cost, purpose); });
}

Value Results::chance(std::function<Chance(const Scenario&)> measure) const {
  const Uncertain<Chance> quantity(sources_, std::move(measure));
  return result(
      {}, [&] { return quantity.point().yes; },
      [quantity, purpose = purpose_](double cost) {
        return bounds_of(quantity.map(log_odds), Domain::probability, cost, purpose);
      });
}

Results Results::turning_at(double t) const {
  Results turning = *this;
  turning.purpose_.turning_time = t;
  return turning;
}

Value Results::of_life(const Indicator& indicator, Dimension dimension, std::function<Law(const Scenario&)> law) const {
  const Uncertain<Law> life(sources_, std::move(law));
  return result(
      dimension, [&] { return indicator_value(life, indicator); },
      [life, indicator](double cost) { return indicator_bounds(life, indicator, cost); }, indicator);
}

Value LifeModel::evaluate(const Indicator& indicator, Dimension dimension, Context& context) const {
  if (life_.known()) return number(rel::evaluate(indicator, *life_.known()), dimension);
  return Results(context, life_.sources()).of_life(indicator, dimension, [life = life_](const Scenario& scenario) {
    return life.under(scenario);
  });
}

Value LifeModel::parameter(const Target& target, Dimension dimension, Context& context) const {
  if (life_.known()) return number(target.measure(life_.known()), dimension);
  return Results(context, life_.sources()).number(dimension, [life = life_, target](const Scenario& scenario) {
    return target.measure(life.under(scenario));
  });
}

std::vector<std::string> LifeModel::members() const {
  std::vector<std::string> names = parameters_of(family());
  if (family() == Family::exponential) names.insert(names.end(), {"scale", "sd"});
  if (family() != Family::exponential && family() != Family::normal) names.insert(names.end(), {"mean", "sd"});
  return names;
}

Value LifeModel::member(std::string_view member, Context& context) const {
  if (member == "scale") return parameter(Target::scale(), time(), context);
  if (member == "shape") return parameter(Target::shape(), {}, context);
  Value value = member == "rate" ? evaluate({Kind::hazard}, time().inverse(), context)
                                 : evaluate({member == "mean" ? Kind::mean_life : Kind::sd_life}, time(), context);
  if (life_.known() && std::isinf(value.as<Number>()->value))
    fail(context.place(), "this overflows: the result is too large for a number");
  return value;
}

std::optional<Value> LifeModel::answer(const Query& query, Context& context) const {
  if (query.ask != Query::Ask::life) return std::nullopt;
  return evaluate(query.life, query.dimension, context);
}

void LifeModel::add_key_figures(Summary& summary, Context& context) const {
  const std::vector<std::string> names = parameters_of(family());
  for (const std::string& parameter_name : names)
    summary.lines.push_back(context.line(parameter_name, member(parameter_name, context)));
  if (names.empty() || names.front() != "mean")
    summary.lines.push_back(context.line("mean life", evaluate({Kind::mean_life}, time(), context)));
  summary.lines.push_back(context.line("90% life", evaluate({Kind::gamma_life, 0.9}, time(), context)));
}

Summary LifeModel::summary(Context& context) const {
  Summary summary{fmt::format("{} law", family_name(family()))};
  add_key_figures(summary, context);
  return summary;
}

std::optional<Item> LifeModel::picture(Context& context) const {
  const Number end = *evaluate({Kind::quantile, 0.995}, time(), context).as<Number>();
  return Item{reliability_chart(end.has_value() ? end.value : end.uncertainty->bounds().lower, time(), context,
                                [&](double t) { return evaluate({Kind::reliability, t}, {}, context); })};
}

void add_point(Series& series, double x, const Figure& figure) {
  const double y = figure.value.value_or(no_value);
  if (figure.bounds && series.lower.empty()) series.lower = series.upper = series.y;
  if (figure.bounds || !series.lower.empty()) {
    series.lower.push_back(figure.bounds ? figure.bounds->lower : y);
    series.upper.push_back(figure.bounds ? figure.bounds->upper : y);
  }
  series.x.push_back(x);
  series.y.push_back(y);
}

Chart reliability_chart(double end, Dimension time, const Context& context, const std::function<Value(double)>& at) {
  constexpr int parts = 40;
  Chart chart{{"age", time.unit_name()}, {"reliability", "", Axis::Scale::linear}, {{"reliability"}}};
  for (int part = 0; part <= parts; ++part) {
    const Figure figure = *context.present(at(end * part / parts)).as<Figure>();
    add_point(chart.series.front(), end * part / parts, figure);
    if (figure.bounds) chart.caption = fmt::format("Bounds at each point: {}.", confidence_text(*figure.bounds));
  }
  return chart;
}

Life life_in(const Call& call, std::string_view name, bool duration_too) {
  if (!call.has(name)) return {};
  const Value& given = call.value(name);
  if (duration_too && given.as<Number>()) {
    const double mean = call.read(given, Type::time, name);
    if (mean <= 0) call.reject(name, fmt::format("`{}` must be above zero, but it is {:g}", name, mean));
    return {exponential(mean)};
  }
  const auto model = given.model<LifeModel>();
  if (!model) {
    mismatch(call.span(name), fmt::format("`{}` needs a law or an estimate, but this is {}", name, given.describe()),
             given.as<Number>() ? "say how it is distributed, as in `exponential(mean = 1000 h)` or `fixed(8 h)`"
                                : "a law is, for example, `weibull(scale = 5 year, shape = 1.8)`");
  }
  if (!model->time().is_age())
    call.reject(name, fmt::format("`{}` must be a law of time, cycles or distance, but this one is of {}", name,
                                  model->time().describe()));
  if (const Law law = model->life().known();
      law && !family_of(*law).reaches_below_zero && law->failed_by(-1e-300).yes > 0) {
    call.reject(name, fmt::format("`{}` must be a law of times that are not negative", name));
  }
  return model->life();
}

std::string life_text(const Life& life, Dimension time) {
  if (!life.is_known())
    return life.family() == Family::other ? "estimated curve"
                                          : fmt::format("estimated {} law", family_name(life.family()));
  const auto [id, scale, shape] = life.known()->form();
  const LawFamily& family = family_of(id);
  if (family.parameters.empty()) return fmt::format("{} law", family.name);
  const std::string first = quantity_text(scale, time);
  if (id == Family::exponential) return fmt::format("exponential(mean = {})", first);
  if (family.parameters.size() == 1) return fmt::format("{}({})", family.name, first);
  return fmt::format("{}({}, {})", family.name, first,
                     family.has_shape() ? round_number(shape) : quantity_text(shape, time));
}

}  // namespace rel::lang
