#include "lang/library/life_data/lives.hpp"

#include <map>

#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/laws/blend.hpp"

namespace rel::lang {
namespace {

using Kind = Indicator::Kind;

bool has_scale(const LawFamily& family) { return family.fitting && (family.has_shape() || family.has_only_scale()); }
bool has_shape(const LawFamily& family) { return family.has_shape(); }
bool has_rate(const LawFamily& family) { return family.id == Family::exponential; }
bool has_moments(const LawFamily& /*family*/) { return true; }

/// The tail of a normal law does not count.
bool has_negative_times(const Law& law) {
  return std::ranges::any_of(pieces_of(law), [](const LawPiece& piece) {
    return !family_of(*piece.law).reaches_below_zero && piece.law->failed_by(-1e-300).yes > 0;
  });
}

}  // namespace

Value LifeModel::evaluate(const Indicator& indicator, Dimension dimension, const Context& context) const {
  if (family() == limited_family && indicator.is_moment() && !indicator.horizon) {
    throw InfiniteResult({context.place(),
                          "some units of a limited law never fail, so its life has no mean or standard deviation",
                          "ask for a `reliability`, or a `mean_life` with a `horizon`"});
  }
  if (life_.known()) return number(rel::evaluate(indicator, *life_.known()), dimension);
  // A law with uncertain parameters may be of any quantity, and so of one with a sign.
  const bool has_sign =
      family_of(family()).reaches_below_zero || family() == Family::uniform || family() == Family::fixed;
  if (has_sign && may_be_negative(indicator)) {
    const auto measure = [life = life_, indicator](const Scenario& scenario) {
      return rel::evaluate(indicator, *life.under(scenario));
    };
    return Results(context, life_.sources()).number(dimension, measure, Domain::real);
  }
  return Results(context, life_.sources()).of_life(indicator, dimension, [life = life_](const Scenario& scenario) {
    return life.under(scenario);
  });
}

Value LifeModel::parameter(const Target& target, Dimension dimension, const Context& context) const {
  if (life_.known()) return number(target.measure(life_.known()), dimension);
  return Results(context, life_.sources()).number(dimension, [life = life_, target](const Scenario& scenario) {
    return target.measure(life.under(scenario));
  });
}

Value LifeModel::finite(Value value, const Context& context) const {
  if (life_.is_known() && !context.replay() && std::isinf(value.as<Number>()->value))
    fail(context.place(), "this is infinite, or it overflows: the result is too large for a number");
  return value;
}

Value LifeModel::scale(const Context& context) const { return parameter(Target::scale(), time(), context); }
Value LifeModel::shape(const Context& context) const { return parameter(Target::shape(), {}, context); }
Value LifeModel::mean(const Context& context) const {
  return finite(evaluate({Kind::mean_life}, time(), context), context);
}
Value LifeModel::rate(const Context& context) const {
  return finite(evaluate({Kind::hazard}, time().inverse(), context), context);
}
Value LifeModel::sd(const Context& context) const {
  return finite(evaluate({Kind::sd_life}, time(), context), context);
}

std::vector<LifeModel::LawMember> LifeModel::law_members() {
  return {
      {member<LifeModel>("scale", "the parameter that stretches time", &LifeModel::scale), has_scale},
      {member<LifeModel>("shape", "the other parameter", &LifeModel::shape), has_shape},
      {member<LifeModel>("mean", "the mean life", &LifeModel::mean), has_moments},
      {member<LifeModel>("rate", "the failure rate of an exponential law", &LifeModel::rate), has_rate},
      {member<LifeModel>("sd", "the standard deviation", &LifeModel::sd), has_moments},
  };
}

Value LifeModel::law_member(std::string_view wanted, const Context& context) const {
  for (const LawMember& row : law_members()) {
    if (row.member.name == wanted) return row.member.get(*this, context);
  }
  broken_invariant("a law is asked for a member that no law has");
}

const MemberTable& LifeModel::members_of_law(Family family) {
  static const std::map<Family, MemberTable> tables = [] {
    std::map<Family, MemberTable> made;
    for (const LawFamily& one : families()) {
      MemberTable& table = made[one.id] = {"a law"};
      for (const auto& [row, belongs_to] : law_members()) {
        if (belongs_to(one)) table.members.push_back(row);
      }
    }
    return made;
  }();
  return tables.at(family);
}

const MemberTable& SampledLaw::members() const {
  static const MemberTable table{"a law with drawn parameters"};
  return table;
}

void LifeModel::add_key_figures(Summary& summary, const Context& context) const {
  const LawFamily& own = family_of(family());
  const auto add = [&](std::string label, const Value& value) {
    summary.lines.push_back(context.line(std::move(label), value));
  };
  if (own.has_shape()) {
    add("scale", scale(context));
    add("shape", shape(context));
  }
  if (own.fitting && !own.has_shape()) {
    add("mean", mean(context));
    add(has_rate(own) ? "rate" : "sd", has_rate(own) ? rate(context) : sd(context));
  } else {
    add("mean life", or_unbounded(time(), [&] { return evaluate({Kind::mean_life}, time(), context); }));
  }
  add("90% life", or_unbounded(time(), [&] { return evaluate({Kind::gamma_life, 0.9}, time(), context); }));
}

Summary LifeModel::summary(const Context& context) const {
  Summary summary{fmt::format("{} law", family_name(family()))};
  add_key_figures(summary, context);
  return summary;
}

double LifeModel::chart_end(const Context& context) const {
  const double ever =
      family() == limited_family ? 1 - never_failing(*life_.under(reference_scenario(life_.sources()))) : 1;
  if (ever == 0) return 1;
  const auto time_of = [&](double failed) {
    const Number found = *evaluate({Kind::quantile, ever * failed}, time(), context).as<Number>();
    return found.has_value() ? found.value : found.uncertainty->bounds(context).lower;
  };
  // A very long tail would leave the first point or two for nearly all of the fall.
  const double median = time_of(0.5);
  const double last = time_of(0.995);
  return median > 0 && last > 100 * median ? 20 * median : last;
}

std::optional<Item> LifeModel::picture(const Context& context) const {
  return reliability_until(chart_end(context), context);
}

Item LifeModel::reliability_until(double end, const Context& context) const {
  return reliability_picture(end, time(), context,
                             [&](double t) { return evaluate({Kind::reliability, t}, {}, context); });
}

bool may_be_negative(const std::optional<Indicator>& indicator) {
  return indicator && !indicator->age && (indicator->is_quantile() || indicator->kind == Kind::mean_life);
}

Item reliability_picture(double end, Dimension time, const Context& context, const std::function<Value(double)>& at) {
  return {reliability_chart(end, time.unit_name(), [&](double t) { return *context.present(at(t)).as<Figure>(); })};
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
  const Life& life = model->life();
  // No estimate is of these families, so this needs no fit.
  const bool may_be_shifted = life.family() == Family::fixed || life.family() == Family::uniform;
  if (const Law law = may_be_shifted ? life.under(reference_scenario(life.sources())) : life.known();
      law && has_negative_times(law)) {
    call.reject(name, fmt::format("`{}` must be a law of times that are not negative", name));
  }
  return life;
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
  if (family.has_only_scale()) return fmt::format("{}({})", family.name, first);
  return fmt::format("{}({}, {})", family.name, first,
                     family.has_shape() ? round_number(shape) : quantity_text(shape, time));
}

}  // namespace rel::lang
