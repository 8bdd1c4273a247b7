#include "lang/eval/arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/doubt/traced_program.hpp"
#include "lang/eval/unknowns.hpp"
#include "lang/program/calendar.hpp"
#include "lang/syntax/diagnostic.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

using enum Operator;

constexpr std::string_view pick_a_member = "choose `.value`, `.lower` or `.upper`";

std::string_view verb_of(Operator op) {
  constexpr auto verbs = std::to_array<std::string_view>({"add", "subtract", "multiply", "divide", "take a power of"});
  return is_comparison(op) ? "compare" : verbs[static_cast<std::size_t>(op)];
}

[[noreturn]] void cannot(std::string_view verb, const Operand& left, const Operand& right, std::string help = {}) {
  require_filled(left.value, left.span);
  require_filled(right.value, right.span);
  mismatch(left.span.to(right.span),
           fmt::format("cannot {} {} and {}", verb, left.value.describe(), right.value.describe()), std::move(help),
           {{left.span, left.value.describe()}, {right.span, right.value.describe()}});
}

Dimension dimension_of(const Value& value) {
  return value.as<Number>() ? value.as<Number>()->dimension : value.as<Sampled>()->dimension;
}

bool is_quantity(const Value& value) {
  return value.as<Number>() || (value.as<Sampled>() && !value.as<Sampled>()->is_condition);
}

/// Nothing when it depends on an exponent that is not known yet.
std::optional<Dimension> result_dimension(Operator op, const Operand& left, const Operand& right) {
  const Dimension a = dimension_of(left.value);
  const Dimension b = dimension_of(right.value);
  if (op == multiply) return a * b;
  if (op == divide) return a * b.inverse();
  if (op != power) return common_dimension(left, right, verb_of(op));
  if (!b.is_plain())
    mismatch(right.span, fmt::format("an exponent must be a plain number, but this is {}", b.describe()),
             "divide it by a quantity of the same unit");
  if (a.is_plain()) return a;
  const auto* exponent = right.value.as<Number>();
  if (!exponent || exponent->needs_member())
    mismatch(right.span, "a quantity with a unit needs an exact exponent",
             "divide the quantity by its unit first, as in `t / 1 h`");
  return exponent->pending ? std::nullopt : std::optional(a.raised(exponent->value));
}

/// Numbers that differ only by rounding, such as 0.1 + 0.2 and 0.3, are equal.
bool compare(Operator op, double a, double b) {
  const bool same =
      a == b || std::abs(a - b) <= 4 * std::numeric_limits<double>::epsilon() * std::min(std::abs(a), std::abs(b));
  switch (op) {
    case equal:
      return same;
    case not_equal:
      return !same;
    case less:
      return !same && a < b;
    case less_or_equal:
      return same || a < b;
    case greater:
      return !same && a > b;
    case greater_or_equal:
      return same || a > b;
    default:
      broken_invariant("an operator that is no comparison");
  }
}

double checked(Operator op, double a, double b, const Operand& left, const Operand& right) {
  const double result = compute(op, a, b);
  if (std::isfinite(result)) return result;
  const Span whole = left.span.to(right.span);
  if ((op == divide && b == 0) || (op == power && a == 0))
    fail(op == divide ? right.span : whole, "division by zero", "guard it with `if`, or check the value");
  if (std::isinf(a) || std::isinf(b)) {
    if (std::isnan(result)) fail(whole, "this has no value, because it uses a bound that does not exist");
    return result;
  }
  if (std::isnan(result)) fail(whole, fmt::format("the negative number {:g} has no power {:g}", a, b));
  fail(whole, "this overflows: the result is too large for a number", "numbers run up to about 1e308");
}

Value on_numbers(Operator op, const Operand& left, const Operand& right, Dimension dimension) {
  const Number& a = *left.value.as<Number>();
  const Number& b = *right.value.as<Number>();
  if (is_comparison(op)) {
    require_exact(a, left.span, "a comparison needs exact numbers");
    require_exact(b, right.span, "a comparison needs exact numbers");
    return a.pending || b.pending ? Value{} : Value{compare(op, a.value, b.value)};
  }
  Number result{1, dimension, true, nullptr, a.needs_member() || b.needs_member() ? Context::pending_doubt() : nullptr};
  if (!a.pending && !b.pending) {
    if (!a.uncertainty) require_exact(a, left.span, "this needs a number");
    if (!b.uncertainty) require_exact(b, right.span, "this needs a number");
    if (op == divide && !b.uncertainty && b.value == 0) checked(op, 1, 0, left, right);
    result = {a.has_value() && b.has_value() ? checked(op, a.value, b.value, left, right) : no_value, dimension};
    if (a.uncertainty || b.uncertainty) result.uncertainty = doubt_of(op, a, b, left.span.to(right.span));
  }
  result.leaves_doubt_out = a.leaves_doubt_out || b.leaves_doubt_out;
  result.shown = a.shown && a.dimension == dimension ? a.shown : b.dimension == dimension ? b.shown : nullptr;
  if (dimension.is_plain() && op != add && op != subtract) result.shown = nullptr;
  return {std::move(result)};
}

Value on_samples(Operator op, const Operand& left, const Operand& right, Dimension dimension, TracedProgram& program) {
  using Op = SampleProgram::Op;
  if (!left.value.is_settled() || !right.value.is_settled()) return {};
  constexpr std::array operations = {Op::add,           Op::subtract, Op::multiply,     Op::divide,
                                     Op::power,         Op::equal,    Op::not_equal,    Op::less,
                                     Op::less_or_equal, Op::less,     Op::less_or_equal};
  const std::uint32_t a = step_of(left, program);
  const std::uint32_t b = step_of(right, program);
  const bool swapped = op == greater || op == greater_or_equal;
  const std::uint32_t step = program.add(operations[static_cast<std::size_t>(op)], swapped ? b : a, swapped ? a : b);
  return {Sampled{step, is_comparison(op) ? Dimension{} : dimension, is_comparison(op)}};
}

Value on_lists(Operator op, const Operand& left, const Operand& right, TracedProgram* program) {
  const auto* a = left.value.items();
  const auto* b = right.value.items();
  if (a && b && a->size() != b->size()) {
    if (op == equal || op == not_equal) return {op == not_equal};
    fail(left.span.to(right.span), "these lists differ in length", "",
         {{left.span, fmt::format("has {}", a->size())}, {right.span, fmt::format("has {}", b->size())}});
  }

  std::vector<Value> results((a ? a : b)->size());
  double size = 0;
  for (std::size_t i = 0; i < results.size(); ++i) {
    results[i] = apply(op, {a ? (*a)[i] : left.value, left.span}, {b ? (*b)[i] : right.value, right.span}, program);
    size += results[i].items() ? static_cast<double>((*results[i].as<ListPtr>())->size) : 1;
    check_limit(Limit::list_length, size, "this list is too long");
  }
  if (!a || !b || (op != equal && op != not_equal)) return list(std::move(results));
  if (!std::all_of(results.begin(), results.end(), [](const Value& result) { return result.as<bool>() != nullptr; }))
    return list(std::move(results));
  const bool differs = std::any_of(results.begin(), results.end(),
                                   [&](const Value& result) { return *result.as<bool>() == (op == not_equal); });
  return {differs == (op == not_equal)};
}

/// The result is unknown too, but its unit may follow from what is known of the sides.
Value on_unknown(Operator op, const Operand& left, const Operand& right) {
  const std::optional<Value> a = stand_in_for(left.value);
  const std::optional<Value> b = stand_in_for(right.value);
  if (a && b) {
    const std::optional<Dimension> dimension = result_dimension(op, {*a, left.span}, {*b, right.span});
    return {Unknown{is_comparison(op) ? std::nullopt : dimension}};
  }
  // An exponent must be plain whatever the base is.
  if (op == power && b) result_dimension(op, {number(1), left.span}, {*b, right.span});
  if ((op != add && op != subtract) || (!a && !b)) return {};
  const Number& known = *(a ? a : b)->as<Number>();
  if (left.value.as<Date>() || right.value.as<Date>()) return {};
  // A plain zero fits any unit, and a plain number that is not known yet may turn out to be zero.
  if (known.is_plain_zero() || (known.pending && known.dimension.is_plain())) return {};
  return {Unknown{known.dimension}};
}

std::optional<Value> on_texts(Operator op, const Operand& left, const Operand& right) {
  const auto* a = left.value.as<std::string>();
  const auto* b = right.value.as<std::string>();
  if (a && b && is_comparison(op)) return Value{compare(op, a->compare(*b), 0)};
  if (!a || op != add) return std::nullopt;
  if (const auto* date = right.value.as<Date>()) return on_texts(op, left, {{date_text(date->seconds)}, right.span});
  const auto* quantity = right.value.as<Number>();
  if (!b && !(quantity && quantity->dimension.is_plain() && !quantity->needs_member())) return std::nullopt;
  if (!right.value.is_settled()) return Value{};
  check_limit(Limit::list_length, 100 * static_cast<double>(a->size() + (b ? b->size() : 0)),
              "this text is too long, at 100 elements a character");
  return Value{*a + (b ? *b : fmt::format("{:.12g}", quantity->value))};
}

Value on_dates(Operator op, const Operand& left, const Operand& right) {
  const auto* a = left.value.as<Date>();
  const auto* b = right.value.as<Date>();
  if (a && b && is_comparison(op)) return {compare(op, a->seconds, b->seconds)};
  if (a && b && op == subtract) return number((a->seconds - b->seconds) / 3600, Dimension::hours());
  const Operand& other = a ? right : left;
  const auto* shift = other.value.as<Number>();
  if (!shift || !(shift->dimension == Dimension::hours() || shift->is_plain_zero()) ||
      (op != add && (op != subtract || !a))) {
    cannot(verb_of(op), left, right,
           other.value.as<std::string>() ? "write a date as `date(\"2024-12-31\")`"
                                         : "dates compare, differ by a time, and move by one, as in `d + 30 day`; "
                                           "`.year`, `.month` and `.day` are numbers");
  }
  require_exact(*shift, other.span, "a date needs an exact time to move by");
  if (shift->pending) return {};
  const double moment = (a ? a : b)->seconds + std::round((op == add ? 1 : -1) * shift->value * 3.6e6) / 1000;
  if (!is_in_calendar(moment)) fail(left.span.to(right.span), "this date is outside the years 1 to 9999");
  return {Date{moment}};
}

}  // namespace

Dimension common_dimension(const Operand& left, const Operand& right, std::string_view verb) {
  if (!is_quantity(left.value) || !is_quantity(right.value)) cannot(verb, left, right);
  const Dimension a = dimension_of(left.value);
  const Dimension b = dimension_of(right.value);
  const auto is_zero = [](const Value& value) { return value.as<Number>() && value.as<Number>()->is_plain_zero(); };
  if (a == b || is_zero(right.value)) return a;
  if (is_zero(left.value)) return b;
  cannot(verb, left, right,
         a.is_plain() || b.is_plain()
             ? fmt::format("give the plain number its unit, as in `5 {}`", (a.is_plain() ? b : a).unit_name())
             : "their units measure different things; convert one by multiplying with a pace such as `20 cycle per h`");
}

void require_exact(const Number& x, Span span, std::string_view need) {
  if (x.needs_member())
    mismatch(span, fmt::format("{}, but this value is uncertain and has bounds", need), std::string(pick_a_member));
  if (!x.has_value())
    fail(span, fmt::format("{}, but there is no point estimate, as with no failures", need),
         "use `.lower` or `.upper`, if it has them; its note says why there is none");
}

Number map_number(const Number& x, const std::function<double(double)>& f, Dimension dimension, Span span,
                  std::string_view what, Course course) {
  Number result{x.pending       ? 1
                : x.has_value() ? f(x.value)
                                : no_value,
                dimension, x.pending, x.dimension == dimension ? x.shown : nullptr, x.uncertainty};
  result.leaves_doubt_out = x.leaves_doubt_out;
  if (x.pending) return result;
  if (!x.uncertainty) require_exact(x, span, "this needs a number");
  if (std::isfinite(x.value) && !std::isfinite(result.value)) {
    fail(span, std::isnan(result.value) || x.value == 0
                   ? fmt::format("{} has no value at {:g}", what, x.value)
                   : fmt::format("{} overflows at {:g}: the result is too large for a number", what, x.value));
  }
  if (x.uncertainty) result.uncertainty = doubt_through(x.uncertainty, f, course, span);
  return result;
}

std::uint32_t step_of(const Operand& operand, TracedProgram& program) {
  if (const auto* sampled = operand.value.as<Sampled>()) return sampled->step;
  if (const auto* flag = operand.value.as<bool>()) return program.constant(*flag ? 1 : 0);
  const auto* quantity = operand.value.as<Number>();
  if (!quantity)
    mismatch(operand.span, fmt::format("{} cannot differ from sample to sample", operand.value.describe()));
  return program.constant(
      program.value_of(parameter_of(*quantity, operand.span, "a drift needs an exact number", program.context())));
}

Value apply(Operator op, const Operand& left, const Operand& right, TracedProgram* program) {
  if (left.value.is_unknown() || right.value.is_unknown()) return on_unknown(op, left, right);
  if (left.value.items() || right.value.items()) return on_lists(op, left, right, program);
  if (!is_quantity(left.value) || !is_quantity(right.value)) {
    if (auto result = on_texts(op, left, right)) return *result;
    if (left.value.as<Date>() || right.value.as<Date>()) return on_dates(op, left, right);
    if (left.value.as<bool>() && right.value.as<bool>() && (op == equal || op == not_equal)) {
      return {(*left.value.as<bool>() == *right.value.as<bool>()) == (op == equal)};
    }
    const bool has_range = left.value.as<RangePtr>() || right.value.as<RangePtr>();
    cannot(verb_of(op), left, right, has_range ? "list the range first, as in `[k for k in 1..5]`" : "");
  }
  const std::optional<Dimension> dimension = result_dimension(op, left, right);
  if (!dimension) return {};
  const Number* a = left.value.as<Number>();
  const Number* b = right.value.as<Number>();
  // A drift is compiled under each scenario, and a condition on an uncertain number is then as plain as any.
  const bool is_traced = a && b && program && is_comparison(op) && (a->needs_member() || b->needs_member());
  if (a && b && !is_traced) return on_numbers(op, left, right, *dimension);
  return on_samples(op, left, right, *dimension, *program);
}

}  // namespace rel::lang
