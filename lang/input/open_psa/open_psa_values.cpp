#include "lang/input/open_psa/open_psa_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace rel::lang::open_psa {
namespace {

constexpr double hours_in_year = 8760;

struct Unit {
  std::string_view name;
  double size;
};

constexpr auto units = std::to_array<Unit>({{"bool", 1},
                                            {"int", 1},
                                            {"float", 1},
                                            {"demands", 1},
                                            {"hours", 1},
                                            {"hours-1", 1},
                                            {"years", hours_in_year},
                                            {"years-1", 1 / hours_in_year},
                                            {"fit", 1e-9}});

struct Function {
  std::string_view name;
  double (*apply)(double);
};

constexpr auto functions = std::to_array<Function>({
    {"neg", [](double x) { return -x; }},
    {"abs", [](double x) { return std::abs(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"log", [](double x) { return std::log(x); }},
    {"log10", [](double x) { return std::log10(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"ceil", [](double x) { return std::ceil(x); }},
    {"floor", [](double x) { return std::floor(x); }},
});

struct Operator {
  std::string_view name;
  double (*apply)(double, double);
};

constexpr auto operators = std::to_array<Operator>({
    {"add", [](double x, double y) { return x + y; }},
    {"mean", [](double x, double y) { return x + y; }},
    {"sub", [](double x, double y) { return x - y; }},
    {"pow", [](double x, double y) { return std::pow(x, y); }},
    {"min", [](double x, double y) { return std::min(x, y); }},
    {"max", [](double x, double y) { return std::max(x, y); }},
});

template <class Entry, std::size_t size>
const Entry* find_named(const std::array<Entry, size>& table, std::string_view name) {
  const auto found = std::find_if(table.begin(), table.end(), [&](const Entry& entry) { return entry.name == name; });
  return found == table.end() ? nullptr : &*found;
}

}  // namespace

Values::Values(const Model& model)
    : model_(model),
      parameters_(model.definitions().size()),
      needs_(model.definitions().size()),
      evaluated_(model.definitions().size()) {}

BasicEvent Values::event(const std::string& name, const XmlElement& holder, std::size_t scope) {
  const Value value = evaluate_body(holder, scope);
  if (value.shape == Value::Shape::exponential_in_time) return {name, std::nullopt, value.number};
  if (value.shape == Value::Shape::exponential) {
    return {name, Chance{-std::expm1(-value.number), std::exp(-value.number)}};
  }
  const double probability = constant(value, holder);
  if (probability < 0 || probability > 1) {
    model_.xml().fail(model_.body(holder),
                      fmt::format("the probability of `{}` is {}, outside 0 to 1", name, probability),
                      "if it is a failure rate, put it in <exponential> with <system-mission-time/>");
  }
  return {name, Chance::of(probability)};
}

double Values::beta_factor(const XmlElement& holder, std::size_t scope) {
  const double beta = constant(evaluate_body(holder, scope), holder);
  if (beta < 0 || beta > 1) {
    model_.xml().fail(holder, fmt::format("the beta factor is {}, outside 0 to 1", beta),
                      "it is the share of a member's failures that are common to the group");
  }
  return beta;
}

Values::Value Values::evaluate_body(const XmlElement& holder, std::size_t scope) {
  const auto needs = [&](std::size_t index) -> std::span<const std::size_t> {
    const Definition& definition = model_.definitions()[index];
    list_parameters(model_.body(*definition.element), definition.scope, needs_[index]);
    return needs_[index];
  };
  const auto finish = [&](std::size_t index) {
    const Definition& definition = model_.definitions()[index];
    const XmlElement& expression = model_.body(*definition.element);
    parameters_[index] = evaluate(expression, definition.scope);
    const double size = unit_size(*definition.element);
    if (size == 1) return;
    // A value that is computed from others may already be in hours, and the format does not say.
    if (!needs_[index].empty() || parameters_[index].shape != Value::Shape::constant) {
      model_.xml().fail(*definition.element,
                        fmt::format("the unit of `{}` is ambiguous, as it is computed from others", definition.name),
                        "remove its `unit`; the parameters that it uses are already converted to hours");
    }
    parameters_[index].number *= size;
  };
  const XmlElement& expression = model_.body(holder);
  std::vector<std::size_t> used;
  list_parameters(expression, scope, used);
  for (const std::size_t index : used) model_.visit_in_order(index, evaluated_, needs, finish);
  return evaluate(expression, scope);
}

void Values::list_parameters(const XmlElement& expression, std::size_t scope, std::vector<std::size_t>& found) const {
  if (expression.tag == "parameter") found.push_back(model_.resolve(expression, scope));
  for (const XmlElement& argument : expression.children()) list_parameters(argument, scope, found);
}

Values::Value Values::evaluate(const XmlElement& expression, std::size_t scope) const {
  Value value;
  if (expression.tag == "parameter") {
    value = parameter(expression, scope);
  } else if (expression.tag == "system-mission-time") {
    value = {1, Value::Shape::time};
    if (expression.attribute("unit").value_or("hours") != "hours") {
      model_.xml().fail(expression, "a mission time in a unit other than hours is not supported",
                        "remove its `unit`, and give the rate as a parameter with a unit such as `years-1`");
    }
  } else if (expression.tag == "mul" || expression.tag == "div") {
    value = product(expression, scope);
  } else if (expression.tag == "exponential") {
    value = exponential(expression, scope);
  } else {
    value.number = arithmetic(expression, scope);
  }
  if (!std::isfinite(value.number)) {
    model_.xml().fail(expression, fmt::format("<{}> does not give a finite number", expression.tag),
                      "look for a division by zero, or an argument out of range");
  }
  return value;
}

Values::Value Values::parameter(const XmlElement& reference, std::size_t scope) const {
  const std::size_t index = model_.resolve(reference, scope);
  const Definition& definition = model_.definitions()[index];
  const std::optional<std::string_view> unit = reference.attribute("unit");
  const std::optional<std::string_view> defined = definition.element->attribute("unit");
  if (unit && unit != defined && (defined || unit_size(reference) != 1)) {
    model_.xml().fail(reference, fmt::format("`{}` is used in `{}` but not defined in it", definition.name, *unit),
                      "give the unit where the parameter is defined");
  }
  return parameters_[index];
}

Values::Value Values::product(const XmlElement& expression, std::size_t scope) const {
  model_.expect_arguments(expression, 1, SIZE_MAX);
  Value result{1};
  for (const XmlElement& argument : expression.children()) {
    const Value factor = evaluate(argument, scope);
    if (expression.tag == "div" && &argument != expression.first_child) {
      result.number /= constant(factor, argument);
    } else if (factor.shape == Value::Shape::time && result.shape == Value::Shape::constant) {
      result = {result.number * factor.number, Value::Shape::time};
    } else {
      result.number *= constant(factor, argument);
    }
  }
  return result;
}

Values::Value Values::exponential(const XmlElement& expression, std::size_t scope) const {
  model_.expect_arguments(expression, 2, 2);
  const double rate = constant(evaluate(expression.children()[0], scope), expression);
  const Value time = evaluate(expression.children()[1], scope);
  const bool in_time = time.shape == Value::Shape::time;
  const double length = in_time ? time.number : constant(time, expression);
  if (rate < 0 || length < 0) {
    model_.xml().fail(expression, fmt::format("<exponential> has a negative {}", rate < 0 ? "rate" : "time"),
                      "its arguments are a failure rate and a time, both zero or more");
  }
  return {rate * length, in_time ? Value::Shape::exponential_in_time : Value::Shape::exponential};
}

double Values::arithmetic(const XmlElement& expression, std::size_t scope) const {
  const std::string_view tag = expression.tag;
  const auto argument = [&](std::size_t index) {
    return constant(evaluate(expression.children()[index], scope), expression);
  };
  if (tag == "float" || tag == "int" || tag == "bool" || tag == "pi") {
    model_.expect_arguments(expression, 0, 0);
    if (tag == "bool") return model_.truth(expression) ? 1 : 0;
    return tag == "pi" ? std::numbers::pi : model_.number(expression, "value");
  }
  if (const Function* function = find_named(functions, tag)) {
    model_.expect_arguments(expression, 1, 1);
    return function->apply(argument(0));
  }
  if (const Operator* operation = find_named(operators, tag)) {
    model_.expect_arguments(expression, tag == "pow" ? 2 : 1, tag == "pow" ? 2 : SIZE_MAX);
    double result = argument(0);
    for (std::size_t index = 1; index < expression.child_count; ++index) {
      result = operation->apply(result, argument(index));
    }
    return tag == "mean" ? result / static_cast<double>(expression.child_count) : result;
  }
  model_.xml().fail(expression, fmt::format("<{}> is not supported in a probability or a parameter", tag),
                    "use a number, arithmetic on parameters, or <exponential>");
}

double Values::constant(Value value, const XmlElement& place) const {
  if (value.shape == Value::Shape::constant) return value.number;
  if (value.shape == Value::Shape::exponential) return -std::expm1(-value.number);
  model_.xml().fail(place, "<system-mission-time> is supported only as the time of an event's <exponential>",
                    "write the event as <exponential> of its rate and <system-mission-time/>");
}

double Values::unit_size(const XmlElement& element) const {
  const std::string_view name = element.attribute("unit").value_or("float");
  if (const Unit* unit = find_named(units, name)) return unit->size;
  model_.xml().fail(element, fmt::format("`{}` is not a unit of the format", name),
                    "use hours, hours-1, years, years-1, fit, demands, float, int or bool");
}

}  // namespace rel::lang::open_psa
