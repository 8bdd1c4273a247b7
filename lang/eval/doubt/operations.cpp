#include "lang/eval/doubt/operations.hpp"

#include "lang/eval/doubt/combination.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

using enum Operator;
using Binary = std::function<double(double, double)>;

bool holds_zero(Interval range) { return range.lower < 0 && range.upper > 0; }

Course course_of_power(double exponent) {
  if (exponent < 0) return Course::pole_at_zero;
  return std::fmod(exponent, 2) == 0 ? Course::turns_at_zero : Course::monotone;
}

/// Nothing if the function has no value at an end.
std::optional<Interval> image_of(Interval range, const std::function<double(double)>& f, Course course) {
  // An end at zero is approached from inside, which gives a pole its sign.
  const double first = f(range.lower == 0 ? 0.0 : range.lower);
  const double last = f(range.upper == 0 && range.lower < 0 ? -0.0 : range.upper);
  if (std::isnan(first) || std::isnan(last)) return std::nullopt;
  const double turn = course == Course::turns_at_zero && holds_zero(range) ? f(0) : first;
  return Interval{std::min({first, last, turn}), std::max({first, last, turn})};
}

/// For a function that is monotone in each operand. A corner such as 0/0 adds nothing to what its neighbours reach.
Interval range_over(Interval first, Interval second, const Binary& f) {
  Interval range{infinity, -infinity};
  for (const double x : {first.lower, first.upper}) {
    for (const double y : {second.lower == 0 ? 0.0 : second.lower, second.upper == 0 ? -0.0 : second.upper})
      range = {std::fmin(range.lower, f(x, y)), std::fmax(range.upper, f(x, y))};
  }
  return range.lower <= range.upper ? range : Interval{-infinity, infinity};
}

void require_combinable(const Uncertainty& doubt, Span span) {
  if (!doubt.has_only_bounds()) return;
  fail(span, "this value has only a pair of bounds, which carry over only to a monotone function of it alone",
       "choose `.value`, `.lower` or `.upper` of a bracket, an audit or a forecast's `count`; its `expected` combines "
       "freely");
}

std::shared_ptr<Uncertainty> joined(const Number& a, const Number& b, Binary f, UncertaintyPtr divisor, Span span) {
  require_combinable(*a.uncertainty, span);
  require_combinable(*b.uncertainty, span);
  return std::make_shared<Uncertainty>(span, Operation{a.uncertainty, b.uncertainty, std::move(f), std::move(divisor)});
}

}  // namespace

double compute(Operator op, double a, double b) {
  switch (op) {
    case add:
      return a + b;
    case subtract:
      return a - b;
    case multiply:
      return a * b;
    case divide:
      return a / b;
    case power:
      return std::pow(a, b);
    default:
      broken_invariant("an operator that is not arithmetic");
  }
}

UncertaintyPtr doubt_through(const UncertaintyPtr& of, const std::function<double(double)>& f, Course course,
                             Span span) {
  Operation step{.first = of,
                 .apply = [f](double x, double /*same*/) { return f(x); },
                 .divisor = course == Course::pole_at_zero ? of : nullptr,
                 .moves_in_steps = course == Course::monotone_in_steps};
  if (course == Course::any) {
    require_combinable(*of, span);
  } else {
    step.carry = [f, course, span](Bounds bounds) {
      if (course == Course::pole_at_zero) require_one_sign(bounds, span);
      const std::optional<Interval> reached = image_of({bounds.lower, bounds.upper}, f, course);
      if (!reached) fail(span, "this has no value at one of the bounds", "choose `.value`, `.lower` or `.upper`");
      bounds.lower = reached->lower;
      bounds.upper = reached->upper;
      return bounds;
    };
  }
  const auto made = std::make_shared<Uncertainty>(span, std::move(step));
  const bool is_known = course != Course::any && !(course == Course::pole_at_zero && holds_zero(of->range));
  if (is_known) made->range = image_of(of->range, f, course).value_or(made->range);
  return made;
}

UncertaintyPtr doubt_of(Operator op, const Number& a, const Number& b, Span span) {
  const auto f = [op](double x, double y) { return op == multiply && (x == 0 || y == 0) ? 0 : compute(op, x, y); };
  if (!b.uncertainty)
    return doubt_through(
        a.uncertainty, [f, y = b.value](double x) { return f(x, y); },
        op == power ? course_of_power(b.value) : Course::monotone, span);
  if (!a.uncertainty)
    return doubt_through(
        b.uncertainty, [f, x = a.value](double y) { return f(x, y); },
        op == divide ? Course::pole_at_zero : Course::monotone, span);
  const auto made = joined(a, b, f, op == divide ? b.uncertainty : nullptr, span);
  const Interval first = a.uncertainty->range;
  const Interval second = b.uncertainty->range;
  const bool is_monotone = op == divide ? !holds_zero(second) : op != power || first.lower >= 0;
  if (is_monotone) made->range = range_over(first, second, f);
  // A square is never negative, though its two factors each may be.
  if (op == multiply && a.uncertainty == b.uncertainty) made->range.lower = std::max(made->range.lower, 0.0);
  return made;
}

UncertaintyPtr doubt_of_extreme(bool greatest, const Number& a, const Number& b, Span span) {
  const auto f = [greatest](double x, double y) { return greatest ? std::max(x, y) : std::min(x, y); };
  if (!a.uncertainty || !b.uncertainty) {
    const double limit = a.uncertainty ? b.value : a.value;
    return doubt_through(
        a.uncertainty ? a.uncertainty : b.uncertainty, [f, limit](double x) { return f(x, limit); }, Course::monotone,
        span);
  }
  const auto made = joined(a, b, f, nullptr, span);
  made->range = range_over(a.uncertainty->range, b.uncertainty->range, f);
  return made;
}

}  // namespace rel::lang
