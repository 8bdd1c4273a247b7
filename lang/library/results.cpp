#include "lang/library/results.hpp"

#include "lang/eval/doubt/replay.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {

std::optional<double> only_value(const Bounds& bounds) {
  const bool is_one = std::isfinite(bounds.lower) && bounds.upper - bounds.lower <= 1e-12 * std::abs(bounds.lower);
  return is_one ? std::optional(bounds.lower) : std::nullopt;
}

InfiniteResult::InfiniteResult(Span place, const std::optional<Indicator>& indicator)
    : Failure({place, "this result is infinite, or too large for a number",
               indicator && indicator->is_moment()
                   ? "a very long tail, or a part that may never fail, leaves a life no such moment; ask for a "
                     "`gamma_life`, or a `mean_life` with a `horizon`"
               : indicator && indicator->is_quantile()
                   ? "so many may never fail, as under a limited law; ask about a smaller share of failures"
                   : "check the parameters, or ask about another time"}) {}

Value or_unbounded(Dimension dimension, const std::function<Value()>& result) {
  try {
    return result();
  } catch (const InfiniteResult&) {
    return number(infinity, dimension);
  }
}

Value Results::result(Dimension dimension, const Uncertain<double>& measure, Domain domain,
                      const std::function<double()>& point, std::function<Bounds(double)> find_bounds,
                      const std::optional<Indicator>& indicator) const {
  if (const Replay* replay = context_.replay())
    return lang::number(Measured{measure, domain}.under(replay->scenario), dimension);
  return context_.costly(dimension, !are_lenient(sources_), [&]() -> Value {
    cite(sources_, context_);
    const double value = sources_.has_point() ? point() : no_value;
    if (sources_.has_point() && !std::isfinite(value)) throw InfiniteResult(context_.place(), indicator);
    if (sources_.empty()) return lang::number(value, dimension);
    for (const auto& source : sources_) {
      if (indicator) Citable::of(*source).warn_if_undetermined(*indicator, value, context_);
    }
    const double cost = cost_();
    const auto find = [find = std::move(find_bounds), cost, value] { return widened_to(find(cost), value); };
    const Measured content{measure,
                           domain,
                           cost * (indicator ? evaluations_in(*indicator) : 1),
                           value,
                           {indicator, purpose_.turning_time}};
    auto uncertainty = std::make_shared<Uncertainty>(context_.place(), content, find);
    if (!sources_.has_point() && !has_placeholder(sources_)) {
      if (const auto fixed = only_value(uncertainty->bounds(context_))) return lang::number(*fixed, dimension);
    }
    uncertainty->is_reliability = indicator && indicator->kind == Indicator::Kind::reliability;
    return {Number{value, dimension, false, nullptr, std::move(uncertainty)}};
  });
}

Value Results::number(Dimension dimension, Uncertain<double>::Function measure, Domain domain) const {
  const Uncertain<double> quantity(sources_, std::move(measure));
  return result(
      dimension, quantity, domain, [&] { return quantity.point(); },
      [quantity, domain, purpose = purpose_](double cost) { return bounds_of(quantity, domain, cost, purpose); });
}

Value Results::chance(std::function<Chance(const Scenario&)> measure) const {
  const Uncertain<Chance> quantity(sources_, std::move(measure));
  return result(
      {}, quantity.map(log_odds), Domain::probability, [&] { return quantity.point().yes; },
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
  const Target target = Target::of(indicator);
  return result(
      dimension, life.map(target.measure), target.domain, [&] { return indicator_value(life, indicator); },
      [life, indicator](double cost) { return indicator_bounds(life, indicator, cost); }, indicator);
}

}  // namespace rel::lang
