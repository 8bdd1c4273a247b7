#include <algorithm>

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/traced_program.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "lang/eval/unknowns.hpp"

namespace rel::lang {
namespace {

using Op = SampleProgram::Op;

Value map_numbers(const Value& value, Span span, std::string_view action,
                  const std::function<Number(const Number&)>& change) {
  if (const auto* quantity = value.as<Number>()) return {change(*quantity)};
  if (const auto* range = value.as<RangePtr>())
    return {std::make_shared<const Range>(Range{change((*range)->from), change((*range)->to), (*range)->step})};
  if (value.is_unknown()) {
    const std::optional<Value> stand_in = stand_in_for(value);
    return stand_in ? Value{Unknown{change(*stand_in->as<Number>()).dimension}} : value;
  }
  if (value.as<Sampled>()) return value;
  require_filled(value, span);
  if (!value.items()) mismatch(span, fmt::format("cannot {} {}", action, value.describe()));
  std::vector<Value> items;
  items.reserve(value.items()->size());
  for (const Value& item : *value.items()) items.push_back(map_numbers(item, span, action, change));
  return list(std::move(items));
}

/// An `if` of the standard library that only refuses a bad argument.
bool is_library_guard(const ast::Conditional& form) {
  const auto is_error = [](const Expr& branch) {
    return branch.as<ast::Call>() && branch.as<ast::Call>()->function.text == "error";
  };
  return form.condition->span.in_library() && (is_error(*form.if_true) || is_error(*form.if_false));
}

bool is_written_unit(const Expr& expression) {
  return expression.as<ast::WithUnit>() ||
         (expression.as<ast::Reference>() && find_unit(expression.as<ast::Reference>()->name));
}

bool holds_ages(const Value& value) {
  const std::optional<Value> stand_in = stand_in_for(value);
  return stand_in && stand_in->as<Number>()->dimension.is_age() && !stand_in->as<Number>()->dimension.is_plain();
}

Value point_values(const Value& value) {
  if (!value.as<Number>() && !value.items()) return value;
  return map_numbers(value, {}, "compare", [](const Number& x) { return x.has_value() ? x.without_doubt() : x; });
}

}  // namespace

Value Evaluator::on(const ast::Number& form, const Expr& /*whole*/, const Scope& /*scope*/) {
  return number(form.value);
}
Value Evaluator::on(const ast::Text& form, const Expr& /*whole*/, const Scope& /*scope*/) { return {form.value}; }
Value Evaluator::on(const ast::Flag& form, const Expr& /*whole*/, const Scope& /*scope*/) { return {form.value}; }
Value Evaluator::on(const ast::Group& form, const Expr& /*whole*/, const Scope& scope) {
  return evaluate(*form.inner, scope, declared_name_);
}

Value Evaluator::on(const ast::List& form, const Expr& /*whole*/, const Scope& scope) {
  if (form.items.size() == 1 && form.items.front()->as<ast::Generator>()) return evaluate(*form.items.front(), scope);
  std::vector<Value> items;
  items.reserve(form.items.size());
  for (const ExprPtr& item : form.items) items.push_back(evaluate(*item, scope));
  return list(std::move(items));
}

Value Evaluator::on(const ast::WithUnit& form, const Expr& whole, const Scope& scope) {
  const Unit unit = resolve_unit(form.unit);
  const auto scaled = [size = unit.size](double x) { return in_base_units(x, size); };
  Value operand = evaluate(*form.operand, scope);
  if (operand.items()) {
    for (const Value& item : *operand.items()) {
      if (item.as<RangePtr>() || item.as<Sampled>())
        mismatch(whole.span, fmt::format("cannot give a unit to {} inside a list", item.describe()),
                 "multiply by the unit, or give it to each number");
    }
  }
  return map_numbers(operand, form.operand->span, "give a unit to", [&](const Number& x) {
    if (!x.dimension.is_plain())
      mismatch(form.unit.span, "this list already has a unit inside",
               "write the unit after each number or after the list, not both");
    return map_number(x, scaled, unit.dimension, whole.span, "this");
  });
}

Value Evaluator::on(const ast::ShownAs& form, const Expr& whole, const Scope& scope) {
  const auto unit = std::make_shared<const Unit>(resolve_unit(form.unit));
  const Value operand = evaluate(*form.operand, scope);
  spend(size_of(operand), whole.span);
  return map_numbers(operand, form.operand->span, "choose a unit for", [&](Number x) {
    if (!(x.dimension == unit->dimension) && !x.is_plain_zero()) {
      mismatch(whole.span, fmt::format("cannot show {} in the unit `{}`", x.dimension.describe(), unit->name),
               "`as` only picks among units of the same kind",
               {{form.operand->span, x.dimension.describe()}, {form.unit.span, unit->dimension.describe()}});
    }
    x.dimension = unit->dimension;
    x.shown = unit;
    return x;
  });
}

Value Evaluator::condition(const Expr& expression, const Scope& scope) {
  Value value = evaluate(expression, scope);
  if (value.is_unknown() || value.as<bool>() || (value.as<Sampled>() && value.as<Sampled>()->is_condition))
    return value;
  require_filled(value, expression.span);
  mismatch(expression.span, fmt::format("this must be true or false, but it is {}", value.describe()),
           value.items() ? "use `all(...)` or `any(...)` on a list of conditions"
                         : "compare it with something, as in `x > 0`");
}

Value Evaluator::on(const ast::Unary& form, const Expr& whole, const Scope& scope) {
  if (form.op == Operator::invert) {
    const Value value = condition(*form.operand, scope);
    if (const auto* sampled = value.as<Sampled>())
      return {Sampled{sample_program_->add(Op::subtract, sample_program_->constant(1), sampled->step), {}, true}};
    return value.as<bool>() ? Value{!*value.as<bool>()} : value;
  }
  const Value value = evaluate(*form.operand, scope);
  spend(size_of(value), whole.span);
  if (const auto* quantity = value.as<Number>())
    return {map_number(*quantity, [](double x) { return 0 - x; }, quantity->dimension, whole.span, "this")};
  return apply(Operator::multiply, {number(-1), whole.span}, {value, form.operand->span}, sample_program_);
}

Value Evaluator::logic(const ast::Chain& form, const Scope& scope) {
  const bool settles_at = form.links.front().op == Operator::either;
  Value result = condition(*form.first, scope);
  for (const auto& [op, operand] : form.links) {
    if (result.is_unknown()) {
      probe_undecided(*operand, scope);
      continue;
    }
    if (result.as<bool>() && *result.as<bool>() == settles_at) {
      pass_over(*operand, scope);
      continue;
    }
    const Value next = condition(*operand, scope);
    if (result.as<bool>() || next.is_unknown()) {
      result = next;
    } else {
      const std::uint32_t step = step_of({next, operand->span}, *sample_program_);
      const std::uint32_t first = result.as<Sampled>()->step;
      result = {
          Sampled{sample_program_->choose(first, settles_at ? first : step, settles_at ? step : first), {}, true}};
    }
  }
  return result;
}

Value Evaluator::on(const ast::Chain& form, const Expr& whole, const Scope& scope) {
  if (form.links.front().op == Operator::both || form.links.front().op == Operator::either) return logic(form, scope);
  Value result = evaluate(*form.first, scope);
  Span so_far = form.first->span;
  for (const auto& [op, operand] : form.links) {
    Value right = evaluate(*operand, scope);
    if (is_comparison(op) && is_in_guard_) {
      result = point_values(result);
      right = point_values(right);
    }
    if (is_comparison(op) && !scope) {
      sides_[form.first.get()] = result;
      sides_[operand.get()] = right;
    }
    if (op == Operator::multiply && met_once_plain_header &&
        (is_written_unit(*operand) || is_written_unit(*form.first)))
      gave_a_second_unit = gave_a_second_unit || (holds_ages(result) && holds_ages(right));
    result = apply(op, {result, so_far}, {right, operand->span}, sample_program_);
    spend(size_of(result), whole.span);
    so_far = so_far.to(operand->span);
  }
  return result;
}

Value Evaluator::on(const ast::Conditional& form, const Expr& /*whole*/, const Scope& scope) {
  const std::string_view name = declared_name_;
  const Value test = [&] {
    const Setting guarding(is_in_guard_, is_in_guard_ || is_library_guard(form));
    return condition(*form.condition, scope);
  }();
  if (const auto* flag = test.as<bool>()) {
    pass_over(*flag ? *form.if_false : *form.if_true, scope);
    return evaluate(*flag ? *form.if_true : *form.if_false, scope, name);
  }
  if (test.is_unknown()) return one_of({probe_undecided(*form.if_true, scope), probe_undecided(*form.if_false, scope)});
  const Value if_true = evaluate(*form.if_true, scope);
  const Value if_false = evaluate(*form.if_false, scope);
  if (!if_true.is_settled() || !if_false.is_settled()) return {};
  const Operand first{if_true, form.if_true->span};
  const Operand second{if_false, form.if_false->span};
  const auto is_condition = [](const Value& value) {
    return value.as<bool>() || (value.as<Sampled>() && value.as<Sampled>()->is_condition);
  };
  const bool conditions = is_condition(if_true) && is_condition(if_false);
  const Dimension dimension =
      conditions ? Dimension{} : common_dimension(first, second, "choose, sample by sample, between");
  return {Sampled{sample_program_->choose(test.as<Sampled>()->step, step_of(first, *sample_program_),
                                          step_of(second, *sample_program_)),
                  dimension, conditions}};
}

Value Evaluator::on(const ast::Range& form, const Expr& /*whole*/, const Scope& scope) {
  const Value from = evaluate(*form.from, scope);
  const Value to = evaluate(*form.to, scope);
  const Value step = form.step ? evaluate(*form.step, scope) : to;
  const Span step_span = (form.step ? form.step : form.to)->span;
  if (from.is_unknown() || to.is_unknown() || step.is_unknown()) {
    require_same_unit({from, form.from->span}, {to, form.to->span}, "make a range of");
    require_same_unit({from, form.from->span}, {step, step_span}, "make a range with a step of");
    require_same_unit({to, form.to->span}, {step, step_span}, "make a range with a step of");
    return {};
  }
  Dimension dimension = common_dimension({from, form.from->span}, {to, form.to->span}, "make a range of");
  for (const Operand& part : {Operand{from, form.from->span}, Operand{to, form.to->span}, Operand{step, step_span}}) {
    require_filled(part.value, part.span);
    if (!part.value.as<Number>())
      mismatch(part.span, fmt::format("a range needs numbers, but this is {}", part.value.describe()));
    require_exact(*part.value.as<Number>(), part.span, "a range needs exact numbers");
    if (std::isinf(part.value.as<Number>()->value))
      fail(part.span, "a range needs a number, but this bound does not exist");
  }
  dimension = common_dimension({number(1, dimension), form.from->span.to(form.to->span)}, {step, step_span},
                               "make a range with a step of");
  if (!from.is_settled() || !to.is_settled() || !step.is_settled()) return {};
  Range range{from.as<Number>()->without_doubt(), to.as<Number>()->without_doubt()};
  range.from.dimension = range.to.dimension = dimension;
  if (form.step) range.step = step.as<Number>()->value;
  if (range.step == 0) fail(step_span, "a step cannot be zero");
  return {std::make_shared<const Range>(std::move(range))};
}

}  // namespace rel::lang
