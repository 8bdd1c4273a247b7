#pragma once

#include "lang/eval/doubt/citable.hpp"
#include "lang/eval/doubt/uncertainty.hpp"
#include "lang/library/library.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/life/life.hpp"

namespace rel::lang {

class CitedEstimate : public EstimateSource, public Citable {
public:
  using EstimateSource::EstimateSource;

  virtual const Account& account() const = 0;
};

/// Turns a model's computations into values: left out while checking, and with bounds where they rest on estimates.
/// A measure is kept for as long as its value, so it must own what it uses.
class Results {
public:
  /// `cost` gives the rough number of operations in one evaluation. It is asked after the first.
  Results(
      const Context& context, Sources sources, std::function<double()> cost = [] { return 100.0; })
      : context_(context), sources_(std::move(sources)), cost_(std::move(cost)) {}

  Value number(Dimension dimension, Uncertain<double>::Function measure, Domain domain = Domain::positive) const;
  Value chance(std::function<Chance(const Scenario&)> measure) const;
  Value of_life(const Indicator& indicator, Dimension dimension, std::function<Law(const Scenario&)> law) const;
  /// See `DrawPurpose::turning_time`.
  Results turning_at(double t) const;

private:
  /// `measure` gives a probability as its log-odds. `find_bounds` is given the cost of one evaluation. `indicator` is
  /// set if the value is one of a life.
  Value result(Dimension dimension, const Uncertain<double>& measure, Domain domain,
               const std::function<double()>& point, std::function<Bounds(double)> find_bounds,
               const std::optional<Indicator>& indicator = {}) const;

  const Context& context_;
  Sources sources_;
  std::function<double()> cost_;
  DrawPurpose purpose_;
};

/// A result cannot be infinite at the point estimates, but a summary may say that it is.
struct InfiniteResult : Failure {
  /// `indicator` is set if the result is one of a life.
  InfiniteResult(Span place, const std::optional<Indicator>& indicator);
  explicit InfiniteResult(Diagnostic why) : Failure(std::move(why)) {}
};

/// The value, or an infinite number in place of an `InfiniteResult`.
Value or_unbounded(Dimension dimension, const std::function<Value()>& result);

/// How a note on an exact method starts. Beside a result that rests on data, "Exact" would seem to cover the data too.
inline std::string_view exact_or_solved(const Model& model, const Sources& sources) {
  return sources.empty() && !model.variation ? "Exact" : "Solved by formula";
}

/// The one value that bounds leave, if they leave only one. It is that of a result which the doubt does not touch.
std::optional<double> only_value(const Bounds& bounds);

}  // namespace rel::lang
