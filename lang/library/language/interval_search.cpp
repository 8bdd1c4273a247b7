#include "lang/library/language/interval_search.hpp"

#include <algorithm>

#include "lang/eval/doubt/citable.hpp"
#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/evaluator.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/inference/sources/likelihood_source.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel::lang {
namespace {

class Placeholder final : public NormalSource, public Citable {
public:
  explicit Placeholder(double value) : NormalSource({}, value) {}
  std::string label() const override { return "the unknown"; }
  bool is_placeholder() const override { return true; }
};

/// The grid has even steps, and even ratios too where the range spans many sizes.
Point lowest_in(const Curve& f, Interval range, int steps) {
  std::vector<double> places;
  const double least = std::max(range.lower, 1e-9 * range.upper);
  const bool spans_sizes = range.lower >= 0 && range.upper > 10 * least;
  for (int step = 0; step <= steps; ++step) {
    const double share = static_cast<double>(step) / steps;
    places.push_back(std::lerp(range.lower, range.upper, share));
    if (spans_sizes && step > 0 && step < steps) places.push_back(least * std::pow(range.upper / least, share));
  }
  std::ranges::sort(places);
  std::vector<Point> grid;
  for (const double place : places) {
    if (grid.empty() || place - grid.back().x > 1e-9 * std::abs(place)) grid.push_back({place, f(place)});
  }
  return lowest_near(f, grid);
}

class IntervalSearch {
public:
  IntervalSearch(const Call& call, const Rounds& rounds, bool greatest)
      : call_(call),
        rounds_(rounds),
        clause_(rounds.generator->clauses.front()),
        span_(rounds.generator->body->span),
        sign_(greatest ? -1 : 1) {
    const Range range = **call.evaluator().evaluate(*clause_.source, rounds.scope).as<RangePtr>();
    variable_ = range.to;
    range_ = {std::min(range.from.value, range.to.value), std::max(range.from.value, range.to.value)};
    if (clause_.condition)
      mismatch(clause_.condition->span, "a search over an interval cannot have an `if`",
               "narrow the interval, or give it a `step`");
  }

  Value run(Sought sought) const {
    Value first = [&] {
      const Setting searching(call_.evaluator().is_searching, true);
      return at(range_.upper);
    }();
    if (first.is_unknown()) return {};
    const Number sample = number_in(first);
    if (sample.pending) {
      if (sought == Sought::value) return first;
      return {
          Number{1, variable_.dimension, true, nullptr, sample.needs_member() ? Context::pending_doubt() : nullptr}};
    }
    Number place = variable_;
    place.value = lowest_in([&](double x) { return sign_ * tried_at(x); }, range_, 64).x;
    const Number best = number_in(at(place.value));
    if (range_.lower < range_.upper && (place.value == range_.lower || place.value == range_.upper))
      call_.note(std::string(call_.entry().name),
                 "The best lies at an end of the interval, and a wider one may hold a better.");
    if (!best.uncertainty) return {sought == Sought::value ? best : place};
    return {with_doubt(sought == Sought::value ? best : place, place.value, sought)};
  }

private:
  Value at(double x, UncertaintyPtr doubt = nullptr) const {
    Number given = variable_;
    given.value = x;
    given.uncertainty = std::move(doubt);
    return call_.evaluator().evaluate(*rounds_.generator->body,
                                      with_local(clause_.variable.text, {given}, rounds_.scope));
  }

  Number number_in(const Value& value) const {
    if (value.is_unknown()) fail(call_.place(), "this search cannot go on because of an error in what it uses");
    if (!value.as<Number>())
      mismatch(span_, fmt::format("`{}` needs single numbers, but this is {}", call_.entry().name, value.describe()));
    return *value.as<Number>();
  }

  double tried_at(double x) const {
    const Setting searching(call_.evaluator().is_searching, true);
    const Number found = number_in(at(x));
    if (!found.has_value())
      fail(span_, "this has no value to search for, only bounds", "take its `.lower` or `.upper`");
    return found.value;
  }

  Number with_doubt(Number result, double place, Sought sought) const {
    const SearchedValue variable(place, range_, call_.place());
    const Measured function = searchable(number_in(at(place, variable.doubt())), span_, call_);
    const auto best_under = [function, variable, range = range_, sign = sign_, sought](const Scenario& scenario) {
      const Point best =
          lowest_in([&](double x) { return sign * function.under(variable.set(scenario, x)); }, range, 12);
      return sought == Sought::place ? best.x : sign * best.y;
    };
    constexpr double evaluations = 50;
    const Domain domain = sought == Sought::place ? variable.domain() : function.domain;
    Measured content = Measured::of({variable.others_among(function), best_under}, domain, evaluations * function.cost);
    content.value = result.value;
    content.purpose = function.purpose;
    result.uncertainty = std::make_shared<Uncertainty>(
        call_.place(), content, [content] { return widened_to(general_bounds(content, false), content.value); });
    return result;
  }

  const Call& call_;
  const Rounds& rounds_;
  const ast::Generator::Clause& clause_;
  Span span_;
  double sign_;
  Number variable_;
  Interval range_;
};

}  // namespace

SearchedValue::SearchedValue(double found, Interval range, Span place)
    : source_(std::make_shared<const Placeholder>(found)), domain_(range.lower >= 0 ? Domain::positive : Domain::real) {
  const Uncertain<double> value(Sources(source_), [source = source_](const Scenario& scenario) {
    return scenario.state_of(*source).parameters[0];
  });
  doubt_ = std::make_shared<Uncertainty>(place, Measured{value, domain_});
}

Sources SearchedValue::others_among(const Measured& function) const {
  Sources others;
  for (const auto& source : function.measure.sources()) {
    if (source != source_) others.add(Sources(source));
  }
  return others;
}

Measured searchable(const Number& number, Span span, const Call& call) {
  const Uncertainty& doubt = *number.uncertainty;
  if (doubt.is_simulated() || doubt.moves_in_steps() || doubt.has_only_bounds()) {
    fail(span,
         fmt::format("`{}` cannot carry the doubt in a result that is simulated, rounded or a bracket",
                     call.entry().name),
         "take `.value`, `.lower` or `.upper` of every uncertain value in it");
  }
  return measured(number.uncertainty, call);
}

Value search_interval(const Call& call, const Rounds& rounds, bool greatest, Sought sought) {
  return IntervalSearch(call, rounds, greatest).run(sought);
}

}  // namespace rel::lang
