#include "lang/library/results.hpp"

#include "runtime/core/invariant.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {

std::optional<double> only_value(const Bounds& bounds) {
  const bool is_one = std::isfinite(bounds.lower) && bounds.upper - bounds.lower <= 1e-12 * std::abs(bounds.lower);
  return is_one ? std::optional(bounds.lower) : std::nullopt;
}

InfiniteResult::InfiniteResult(Span place, const std::optional<Indicator>& indicator)
    : Failure({place, "this result is infinite, or too large for a number",
               indicator && indicator->is_moment() ? "a law of a flat shape has too long a tail for it; ask for a "
                                                     "`gamma_life`, or a `mean_life` with a `horizon`"
                                                   : "check the parameters, or ask about another time"}) {}

Value or_unbounded(Dimension dimension, const std::function<Value()>& result) {
  try {
    return result();
  } catch (const InfiniteResult&) {
    return number(infinity, dimension);
  }
}

const Citable& Citable::of(const DataSource& source) {
  const auto* citable = dynamic_cast<const Citable*>(&source);
  if (!citable) broken_invariant("a source that cannot say what it rests on");
  return *citable;
}

void cite(const Sources& sources, const Context& context) {
  for (const auto& source : sources) Citable::of(*source).cite(context);
}

Value Results::result(Dimension dimension, const std::function<double()>& point,
                      std::function<Bounds(double)> find_bounds, const std::optional<Indicator>& indicator) const {
  return context_.costly(dimension, !sources_.empty(), [&]() -> Value {
    cite(sources_, context_);
    const double value = sources_.has_point() ? point() : no_value;
    if (sources_.has_point() && !std::isfinite(value)) throw InfiniteResult(context_.place(), indicator);
    if (sources_.empty()) return lang::number(value, dimension);
    for (const auto& source : sources_) {
      if (indicator) Citable::of(*source).warn_if_undetermined(*indicator, value, context_);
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
    uncertainty->is_reliability = indicator && indicator->kind == Indicator::Kind::reliability;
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

}  // namespace rel::lang
