#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/library/language/interval_search.hpp"
#include "lang/library/library.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel::lang {
namespace {

/// The two sides of an equation as functions of its unknown.
class Equation {
public:
  Equation(const Call& call, const Rounds& rounds, Number unknown)
      : call_(call), rounds_(rounds), unknown_(std::move(unknown)), sides_(*rounds.generator->body->as<ast::Chain>()) {}

  /// Nothing while the sides are not known. `doubt` is that of the unknown.
  std::optional<std::pair<Number, Number>> numbers_at(double x, UncertaintyPtr doubt = nullptr) const {
    Number given = unknown_;
    given.value = x;
    given.uncertainty = std::move(doubt);
    const Scope scope = with_local(rounds_.generator->clauses.front().variable.text, {given}, rounds_.scope);
    const Expr& right_side = *sides_.links.front().operand;
    const Value left = call_.evaluator().evaluate(*sides_.first, scope);
    const Value right = call_.evaluator().evaluate(right_side, scope);
    const auto exact = [](const Value& side) {
      const auto* number = side.as<Number>();
      if (!number || !number->uncertainty) return side;
      return Value{Number{1, number->dimension, number->pending}};
    };
    for (const Value* side : {&left, &right}) {
      if (side->as<Number>() && side->as<Number>()->uncertainty) is_uncertain = true;
      if (side->as<Number>() && side->as<Number>()->needs_member()) needs_member = true;
    }
    if (apply(Operator::equal, {exact(left), sides_.first->span}, {exact(right), right_side.span},
              call_.evaluator().sample_program())
            .is_unknown())
      return std::nullopt;
    if (!left.as<Number>() || !right.as<Number>())
      call_.reject("equation", "both sides of the equation must be single numbers");
    return std::pair(*left.as<Number>(), *right.as<Number>());
  }

  /// An estimate without failures gives a side no value, and a state in the midst of what it allows then stands in.
  std::optional<Point> sides_at(double x) const {
    const Setting searching(call_.evaluator().is_searching, true);
    const auto sides = numbers_at(x);
    if (!sides) return std::nullopt;
    const auto value_of = [&](const Number& side) {
      if (side.has_value()) return side.value;
      const Uncertain<double> own = parameter_of(side, call_.span("equation"), "`solve` needs exact numbers", call_);
      return own.under(reference_scenario(own.sources()));
    };
    return Point{value_of(sides->first), value_of(sides->second)};
  }

  double gap_at(double x) const {
    const std::optional<Point> sides = sides_at(x);
    // The error that made a side unknown has been reported at its own place.
    if (!sides) fail(call_.place(), "this equation cannot be solved because of an error in what it uses");
    return sides->x - sides->y;
  }

  /// What the sides have been seen to be.
  mutable bool is_uncertain = false;
  mutable bool needs_member = false;

private:
  const Call& call_;
  const Rounds& rounds_;
  Number unknown_;
  const ast::Chain& sides_;
};

/// The equation is evaluated once more, with an uncertain number for its unknown. That makes the gap between its sides
/// a function of the unknown and of the data, whose root can be found under any scenario.
Number with_doubt(Number root, const Equation& equation, Interval range, bool rises, const Call& call) {
  const SearchedValue unknown(root.value, range, call.place());
  const Domain domain = unknown.domain();
  const auto [left, right] = equation.numbers_at(root.value, unknown.doubt()).value();
  const Span span = call.span("equation");
  const Number gap = *apply(Operator::subtract, {{left}, span}, {{right}, span}).as<Number>();
  if (!gap.uncertainty) return root;
  const Measured of_gap = searchable(gap, span, call);
  const Sources sources = unknown.others_among(of_gap);
  if (sources.empty()) return root;
  const auto root_under = [of_gap, unknown, range, rises, start = root.value, domain](const Scenario& scenario) {
    const auto rising = [&](double at) { return (rises ? 1 : -1) * of_gap.under(unknown.set(scenario, at)); };
    const double found = find_root_near(rising, start, range);
    return domain == Domain::positive ? std::max(found, 0.0) : found;
  };
  if (!sources.has_point()) root.value = no_value;
  constexpr double evaluations = 12;
  const Measured content{{sources, root_under}, domain, evaluations * of_gap.cost, root.value, of_gap.purpose};
  const auto find = [content, range] {
    Bounds bounds = widened_to(general_bounds(content, false), content.value);
    if (bounds.lower < range.lower || bounds.upper > range.upper)
      bounds.notes.emplace_back(
          "A bound is left open where the data allow a solution outside the range that `solve` searches.");
    return bounds;
  };
  root.uncertainty = std::make_shared<Uncertainty>(call.place(), content, find);
  return root;
}

Value solve(const Call& call) {
  const Rounds rounds = rounds_of(call, "equation");
  const auto* chain = rounds.generator ? rounds.generator->body->as<ast::Chain>() : nullptr;
  if (!chain || chain->links.front().op != Operator::equal || rounds.generator->clauses.size() > 1 ||
      rounds.generator->clauses.front().condition) {
    mismatch(call.span("equation"), "`solve` needs an equation and the range of its unknown",
             "write `solve(left == right for x in a .. b)`");
  }
  const Expr& source = *rounds.generator->clauses.front().source;
  const Value interval = call.evaluator().evaluate(source, rounds.scope);
  if (interval.is_unknown()) return {};
  if (!interval.as<RangePtr>())
    mismatch(source.span,
             fmt::format("`solve` searches a range such as `1 h .. 10 year`, but this is {}", interval.describe()));
  const Range& range = **interval.as<RangePtr>();
  const Dimension dimension = range.to.dimension;
  const Equation equation(call, rounds, range.to);
  const std::optional<Point> first = equation.sides_at(range.from.value);
  const std::optional<Point> last = first ? equation.sides_at(range.to.value) : std::nullopt;
  if (!last)
    return call.defers()
               ? Value{Number{1, dimension, true, nullptr, equation.needs_member ? Context::pending_doubt() : nullptr}}
               : Value{};

  const auto found = first_sign_change([&](double x) { return equation.gap_at(x); },
                                       {range.from.value, first->x - first->y}, {range.to.value, last->x - last->y});
  if (!found) {
    fail(call.span("equation"),
         fmt::format("no solution in this range: the left side is {} the right throughout",
                     first->x > first->y ? "above" : "below"),
         fmt::format("they are {:.6g} and {:.6g} at its start, {:.6g} and {:.6g} at its end; widen the range", first->x,
                     first->y, last->x, last->y));
  }
  const auto [left, right] = *found;
  const double root =
      find_root([&](double x) { return equation.gap_at(x); }, left, right, 1e-30 * std::abs(right.x - left.x));
  // For the notes that belong to the solution.
  equation.numbers_at(root);
  const double residue = std::abs(equation.gap_at(root));
  if (residue > 2 * std::max(std::abs(left.y), std::abs(right.y))) {
    fail(call.span("equation"),
         fmt::format("no solution here: the sides swap through infinity at {}", quantity_text(root, dimension)),
         "search on one side of that point");
  }
  if (residue > 1e-6 * std::min(std::abs(left.y), std::abs(right.y)) &&
      residue > 1e-12 * (std::abs(first->y) + std::abs(last->y))) {
    call.warn(call.span("equation"),
              fmt::format("the sides are never equal; one jumps past the other at {}", quantity_text(root, dimension)));
  }
  Number result = range.to;
  result.value = root;
  if (!equation.is_uncertain) return {result};
  const Interval searched{std::min(range.from.value, range.to.value), std::max(range.from.value, range.to.value)};
  try {
    return {with_doubt(result, equation, searched, (left.y < right.y) == (left.x < right.x), call)};
  } catch (const Failure& failure) {
    if (equation.needs_member) throw;
    call.note("solve", fmt::format("The doubt in the trend is not shown: {}.", failure.diagnostic.message));
  }
  return {result};
}

Value best_place(const Call& call, Operator better) {
  const Rounds rounds = rounds_of(call, "values");
  if (rounds.generator && call.evaluator().searches_interval(*rounds.generator, rounds.scope))
    return search_interval(call, rounds, better == Operator::greater, Sought::place);
  const Span span = rounds.generator ? rounds.generator->body->span : call.span("values");
  std::optional<Value> best;
  Value place;
  bool known = true;
  const auto consider = [&](const Value& value, Value at) {
    const Value wins = apply(better, {value, span}, {best.value_or(value), span}, call.evaluator().sample_program());
    if (!wins.is_unknown() && !wins.as<bool>())
      mismatch(span, fmt::format("`{}` needs single numbers, but this is {}", call.entry().name, value.describe()));
    known = known && !wins.is_unknown();
    if (!known || (best && !*wins.as<bool>())) return;
    best = value;
    place = std::move(at);
  };
  if (rounds.generator) {
    const bool listed = call.evaluator().for_each_round(*rounds.generator, rounds.scope, [&](const Scope& round) {
      std::vector<Value> variables;
      for (const Binding* binding = round.get(); binding != rounds.scope.get(); binding = binding->outer.get())
        variables.insert(variables.begin(), binding->value);
      consider(call.evaluator().evaluate(*rounds.generator->body, round),
               variables.size() == 1 ? variables.front() : list(variables));
    });
    if (!listed) return {};
  } else {
    const Value values = value_of_formula(call, "values");
    if (values.is_unknown()) return {};
    double position = 0;
    for (const Value& value : call.evaluator().elements(values, span)) consider(value, number(++position));
  }
  if (known && !best) call.reject("values", fmt::format("`{}` has nothing to choose from", call.entry().name));
  return known ? place : Value{};
}

}  // namespace

void add_searches(Registry& registry) {
  const Parameter values{"values", Type::formula, "a `for`, which may run over an interval; or a list", required};
  registry.add_function({"argmin",
                         "The value of the `for` variable at which the expression is least, the first of them on a "
                         "tie. For a list, the position.",
                         {values},
                         "report { best = argmin((k - 4)^2 for k in 1..9) }",
                         [](const Call& call) { return best_place(call, Operator::less); }});
  registry.add_function({"argmax",
                         "The value of the `for` variable at which the expression is greatest, the first of them on a "
                         "tie. For a list, the position.",
                         {values},
                         "report { best = argmax([3, 8, 5]) }",
                         [](const Call& call) { return best_place(call, Operator::greater); }});
  registry.add_numeric(
      {"solve",
       "The value within a range at which two sides are equal. If there are several, it is one of them.",
       {{"equation", Type::formula, "`left == right for x in a .. b`", required}},
       "report { half_life = solve(exp(-t / 1000 h) == 0.5 for t in 1 h .. 1 year) }",
       solve});
}

}  // namespace rel::lang
