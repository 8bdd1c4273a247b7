#include <algorithm>

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/traced_program.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/eval/unknowns.hpp"
#include "lang/library/language/interval_search.hpp"
#include "lang/library/library.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel::lang {
namespace {

const Parameter all_values{"values", Type::any, "numbers, lists of them, or a `for`", rest};

Value combine(const Call& call, Operator op, const Value& left, const Value& right) {
  const Span span = call.span("values");
  return apply(op, {left, span}, {right, span}, call.evaluator().sample_program());
}

using Values = std::shared_ptr<const std::vector<Value>>;

Values numbers_given(const Call& call, std::size_t least, bool of_one_unit = true) {
  Values given = call.flat_list("values");
  const std::vector<Value>& values = *given;
  if (of_one_unit && std::any_of(values.begin(), values.end(), std::mem_fn(&Value::is_unknown))) {
    // The result is out of reach, but the units that are known must still agree.
    Value so_far;
    for (const Value& value : values) {
      const std::optional<Value> stand_in = stand_in_for(value);
      if (stand_in) require_same_unit({so_far, call.span("values")}, {value, call.span("values")}, "combine");
      if (stand_in && !stand_in->as<Number>()->is_plain_zero()) so_far = *stand_in;
    }
  }
  for (const Value& value : values) {
    if (value.is_unknown()) return std::make_shared<const std::vector<Value>>(1);
    if (!value.as<Number>() && !value.as<Sampled>()) call.wrong_type("values", "numbers", value);
  }
  if (values.size() < least)
    call.reject("values", fmt::format("`{}` needs at least {}", call.entry().name,
                                      counted(static_cast<double>(least), "number")));
  return given;
}

Value fold(const Call& call, Operator op, const std::vector<Value>& values) {
  if (values.empty()) return number(op == Operator::multiply ? 1 : 0);
  Value result = values.front();
  for (const Value& value : std::span(values).subspan(1)) result = combine(call, op, result, value);
  return result;
}

Value mean_of(const Call& call, const std::vector<Value>& values) {
  return combine(call, Operator::divide, fold(call, Operator::add, values), number(static_cast<double>(values.size())));
}

Value standard_deviation(const Call& call) {
  const std::vector<double> values = call.numbers("values");
  if (values.size() < 2) call.reject("values", "`sd` needs at least 2 numbers");
  const double sd = sample_sd(values);
  if (std::isinf(sd)) fail(call.place(), "this overflows: the result is too large for a number");
  return number(sd, call.time());
}

const Value* first_element(const Value& value) {
  if (!value.items()) return &value;
  for (const Value& item : *value.items()) {
    if (const Value* first = first_element(item)) return first;
  }
  return nullptr;
}

Value extreme_date(const Call& call, bool latest) {
  std::optional<Date> best;
  const Values values = call.flat_list("values");
  for (const Value& value : *values) {
    if (value.is_unknown()) return {};
    const auto* date = value.as<Date>();
    if (!date) call.wrong_type("values", "all dates or all numbers", value);
    if (!best || (date->seconds > best->seconds) == latest) best = *date;
  }
  return {*best};
}

Value extreme(const Call& call, bool greatest) {
  if (call.value("values").as<Formula>())
    return search_interval(call, rounds_of(call, "values"), greatest, Sought::value);
  if (const Value* first = first_element(call.value("values")); first && first->as<Date>())
    return extreme_date(call, greatest);
  const Span span = call.span("values");
  const Values values = numbers_given(call, 1);
  Value best = values->front();
  for (const Value& next : std::span(*values).subspan(1)) {
    const Dimension dimension = common_dimension({best, span}, {next, span}, "compare");
    const Number* a = best.as<Number>();
    const Number* b = next.as<Number>();
    if (!a || !b) {
      TracedProgram& program = *call.evaluator().sample_program();
      best = {Sampled{program.add(greatest ? SampleProgram::Op::maximum : SampleProgram::Op::minimum,
                                  step_of({best, span}, program), step_of({next, span}, program)),
                      dimension}};
      continue;
    }
    if (!a->uncertainty) require_exact(*a, span, "this needs a number");
    if (!b->uncertainty) require_exact(*b, span, "this needs a number");
    const Number& styled = b->uncertainty && !a->uncertainty ? *b : *a;
    Number limited{greatest ? std::max(a->value, b->value) : std::min(a->value, b->value), dimension,
                   a->pending || b->pending, styled.dimension == dimension ? styled.shown : nullptr};
    limited.leaves_doubt_out = a->leaves_doubt_out || b->leaves_doubt_out;
    if (!a->has_value() || !b->has_value()) limited.value = no_value;
    if (limited.pending) {
      if (a->needs_member() || b->needs_member()) limited.uncertainty = Context::pending_doubt();
    } else if (a->uncertainty || b->uncertainty) {
      limited.uncertainty = doubt_of_extreme(greatest, *a, *b, span);
    }
    best = {std::move(limited)};
  }
  return best;
}

Value verdict(const Call& call, bool needs_all) {
  bool result = needs_all;
  std::optional<std::uint32_t> step;
  TracedProgram* program = call.evaluator().sample_program();
  for (const Value& value : call.flattened("values")) {
    if (const auto* sampled = value.as<Sampled>(); sampled && sampled->is_condition) {
      step =
          step ? program->add(needs_all ? SampleProgram::Op::minimum : SampleProgram::Op::maximum, *step, sampled->step)
               : sampled->step;
    } else if (!value.as<bool>()) {
      call.wrong_type("values", "conditions", value);
    } else if (*value.as<bool>() != needs_all) {
      result = !needs_all;
    }
  }
  return step && result == needs_all ? Value{Sampled{*step, {}, true}} : Value{result};
}

Value join(const Call& call) {
  std::vector<Value> items;
  for (const Value& part : *call.value("lists").items()) {
    if (part.is_unknown()) return {};
    const std::vector<Value> more =
        part.items() || part.as<RangePtr>() ? call.evaluator().elements(part, call.span("lists")) : std::vector{part};
    check_limit(Limit::list_length, static_cast<double>(items.size() + more.size()), "this list is too long");
    items.insert(items.end(), more.begin(), more.end());
  }
  return list(std::move(items));
}

Value repeat(const Call& call) {
  const double times = whole(call.number("n"), "n");
  check_limit(Limit::list_length, times, "this list is too long",
              "for many like units in a test, give `units` and `duration`");
  call.evaluator().spend(static_cast<std::size_t>(times), call.place());
  return list(std::vector<Value>(static_cast<std::size_t>(times), call.value("x")));
}

Value count(const Call& call) {
  const Value& given = call.value("values");
  if (const auto* table = given.as<TablePtr>()) return number(static_cast<double>((*table)->size));
  if (given.is_unknown()) return {};
  if (given.items() && !given.items()->empty() &&
      std::ranges::all_of(*given.items(), [](const Value& item) { return item.as<bool>(); }))
    call.warn(call.span("values"), "`count` counts all these conditions, the false ones too",
              "to count the true ones, write `count(x for x in xs if condition)`");
  if (const auto length = given.as<ModelPtr>() ? (*given.as<ModelPtr>())->length(call) : std::nullopt) return *length;
  return number(static_cast<double>(given.items() ? given.items()->size()
                                                  : call.evaluator().elements(given, call.span("values")).size()));
}

}  // namespace

void add_lists(Registry& registry) {
  const auto reduction = [&](std::string_view name, std::string_view doc, std::string_view example,
                             std::function<Value(const Call&)> build, bool searches = false) {
    registry.add_numeric({.name = name,
                          .doc = doc,
                          .parameters = {all_values},
                          .example = std::string(example),
                          .build = std::move(build),
                          .takes_unsettled = true,
                          .doubt = Entry::Doubt::own,
                          .searches_intervals = searches});
  };
  reduction("sum", "The total.", "report { t = sum([1, 2] h, 30 min) }",
            [](const Call& call) { return fold(call, Operator::add, *numbers_given(call, 0)); });
  reduction("product", "The product.", "report { r = product([0.9, 0.8]) }",
            [](const Call& call) { return fold(call, Operator::multiply, *numbers_given(call, 0, false)); });
  reduction("mean", "The arithmetic mean.", "report { t = mean([51, 67, 160] h) }",
            [](const Call& call) { return mean_of(call, *numbers_given(call, 1)); });
  reduction(
      "min", "The least, or the earliest date. A `for` may run over an interval.", "report { t = min(3 h, 100 min) }",
      [](const Call& call) { return extreme(call, false); }, true);
  reduction(
      "max", "The greatest, or the latest date. A `for` may run over an interval.", "report { t = max([3, 8, 5] h) }",
      [](const Call& call) { return extreme(call, true); }, true);
  registry.add_numeric({"sd",
                        "The sample standard deviation, with divisor n - 1.",
                        {{"values", Type::measures, all_values.doc, rest}},
                        "report { t = sd([51, 67, 160] h) }",
                        standard_deviation});
  const Parameter conditions{"values", Type::any, "conditions, lists of them, or a `for`", rest};
  registry.add_function({"all",
                         "True if every condition is.",
                         {conditions},
                         "report { ok = all(x > 0 for x in [1, 2]) }",
                         [](const Call& call) { return verdict(call, true); }});
  registry.add_function({"any",
                         "True if some condition is.",
                         {conditions},
                         "report { ok = any(x > 1 for x in [1, 2]) }",
                         [](const Call& call) { return verdict(call, false); }});
  registry.add_numeric({.name = "count",
                        .doc = "The number of elements in a list, or of rows in a table.",
                        .parameters = {{"values", Type::any, "a list, a range, a `for` or a table", required}},
                        .example = "report { n = count(k for k in 1..10 if k > 7) }",
                        .build = count,
                        .takes_unsettled = true,
                        .doubt = Entry::Doubt::own});
  registry.add_function({.name = "join",
                         .doc = "One list with the elements of several, in order.",
                         .parameters = {{"lists", Type::any, "lists, or single values to add", rest}},
                         .example = "report { times = join([1, 2] h, repeat(30 min, 2)) }",
                         .build = join,
                         .takes_unsettled = true,
                         .doubt = Entry::Doubt::own});
  registry.add_function({"repeat",
                         "A list that holds the same value `n` times. For independent items, use `copies`.",
                         {{"x", Type::any, "the value", required}, {"n", Type::plain, "how many times", required}},
                         "report { times = repeat(5000 h, 3) }",
                         repeat});
  registry.set_doubt({"all", "any", "repeat"}, Entry::Doubt::own);
  registry.set_domain({"sd"}, Domain::positive);
}

}  // namespace rel::lang
