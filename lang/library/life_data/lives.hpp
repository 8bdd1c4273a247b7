#pragma once

#include "lang/library/library.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/life/life.hpp"

namespace rel::lang {

/// An estimate that can tell a report what it rests on. Every estimate that the language makes is one.
class CitedEstimate : public EstimateSource {
public:
  using EstimateSource::EstimateSource;

  virtual const Account& account() const = 0;
  virtual void cite(const Context& context) const = 0;
  /// Warns if `indicator`, whose value is `value`, is read off where the data leave the curve open.
  virtual void warn_if_undetermined(const Indicator& indicator, double value, const Context& context) const = 0;
};

/// A model that stands for a law: a law itself, or an estimate.
class LifeModel : public Model {
public:
  explicit LifeModel(Life life) : life_(std::move(life)) {}

  const Life& life() const { return life_; }

  std::string describe() const override { return "a law"; }
  bool is_cheap() const override { return life_.is_known(); }
  Summary summary(Context& context) const override;
  std::vector<std::string> members() const override;
  Value member(std::string_view member, Context& context) const override;
  std::optional<Value> answer(const Query& query, Context& context) const override;
  std::optional<Item> picture(Context& context) const override;

protected:
  Family family() const { return life_.family(); }
  virtual Value evaluate(const Indicator& indicator, Dimension dimension, Context& context) const;
  virtual Value parameter(const Target& target, Dimension dimension, Context& context) const;
  /// The parameters, the mean life and the 90% life.
  void add_key_figures(Summary& summary, Context& context) const;

private:
  Life life_;
};

/// A law some of whose parameters differ from sample to sample, in a drift block.
class SampledLaw : public Model {
public:
  SampledLaw(Family of, std::uint32_t scale_step, std::uint32_t shape_step)
      : family(of), scale(scale_step), shape(shape_step) {}

  std::string describe() const override { return "a law with drawn parameters"; }
  Summary summary(Context& /*context*/) const override { return {describe()}; }

  Family family;
  std::uint32_t scale;
  std::uint32_t shape;
};

/// The law or estimate in an argument. With `duration_too`, a time stands for the exponential law of that mean.
Life life_in(const Call& call, std::string_view name, bool duration_too = false);

/// "weibull(scale = 1000 h, shape = 2)", or the name of the estimate.
std::string life_text(const Life& life, Dimension time);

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
  /// `find_bounds` is given the cost of one evaluation. `indicator` is set if the value is one of a life.
  Value result(Dimension dimension, const std::function<double()>& point, std::function<Bounds(double)> find_bounds,
               const std::optional<Indicator>& indicator = {}) const;

  const Context& context_;
  Sources sources_;
  std::function<double()> cost_;
  DrawPurpose purpose_;
};

/// The one value that bounds leave, if they leave only one. It is that of a result which the doubt does not touch.
std::optional<double> only_value(const Bounds& bounds);

/// Leaves the notes of every estimate among `sources`.
void cite(const Sources& sources, const Context& context);

/// A reliability curve from 0 to `end`, with a band where `at` gives bounds.
Chart reliability_chart(double end, Dimension time, const Context& context, const std::function<Value(double)>& at);

/// Adds a presented figure to a series, with its bounds if it has them.
void add_point(Series& series, double x, const Figure& figure);

}  // namespace rel::lang
