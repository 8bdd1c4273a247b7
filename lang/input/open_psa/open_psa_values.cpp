#include "lang/input/open_psa/open_psa_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace rel::lang::open_psa {
namespace {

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

bool is_number(const XmlElement& expression) { return expression.tag == "float" || expression.tag == "int"; }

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
      evaluated_(model.definitions().size()),
      labels_(model.definitions().size()) {}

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
    labels_[index] = labels_in(expression, definition.scope);
    const Label own = label_of(model_.xml(), *definition.element);
    // A measured value, such as a time of 8760 hours, converts nothing.
    if (own != Label::none && is_number(expression)) labels_[index] = {};
    labels_[index].add(own);
  };
  const XmlElement& expression = model_.body(holder);
  std::vector<std::size_t> used;
  list_parameters(expression, scope, used);
  for (const std::size_t index : used) model_.visit_in_order(index, evaluated_, needs, finish);
  warn_of_misfit(expression, labels_in(expression, scope), false);
  return evaluate(expression, scope);
}

void Values::list_parameters(const XmlElement& expression, std::size_t scope, std::vector<std::size_t>& found) const {
  if (expression.tag == "parameter") found.push_back(model_.resolve(expression, scope));
  for (const XmlElement& argument : expression.children()) list_parameters(argument, scope, found);
}

Values::Value Values::evaluate(const XmlElement& expression, std::size_t scope) {
  Value value;
  if (expression.tag == "parameter") {
    value = parameter(expression, scope);
    const std::size_t index = model_.resolve(expression, scope);
    const Label label = label_of(model_.xml(), *model_.definitions()[index].element);
    if (label == Label::years || factor_to_hourly(label)) as_written_.insert(index);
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

Values::Value Values::parameter(const XmlElement& reference, std::size_t scope) {
  const std::size_t index = model_.resolve(reference, scope);
  const Definition& definition = model_.definitions()[index];
  const std::optional<std::string_view> unit = reference.attribute("unit");
  const std::optional<std::string_view> defined = definition.element->attribute("unit");
  const Label used = label_of(model_.xml(), reference);
  if (unit && unit != defined && (defined || used == Label::years || factor_to_hourly(used))) {
    model_.xml().fail(reference, fmt::format("`{}` is used in `{}` but not defined in it", definition.name, *unit),
                      "give the unit where the parameter is defined");
  }
  return parameters_[index];
}

Values::Value Values::product(const XmlElement& expression, std::size_t scope) {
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

Values::Value Values::exponential(const XmlElement& expression, std::size_t scope) {
  model_.expect_arguments(expression, 2, 2);
  const XmlElement& first = expression.children()[0];
  const XmlElement& second = expression.children()[1];
  const Value time = evaluate(second, scope);
  const bool in_time = time.shape == Value::Shape::time;
  const double length = in_time ? time.number : constant(time, expression);
  // A file that scales the mission time may be converting it itself.
  const std::optional<double> converted = in_time && length == 1 ? hourly_rate(first, scope) : std::nullopt;
  const double rate = converted ? *converted : constant(evaluate(first, scope), expression);
  if (!converted) {
    // A number that is the whole rate or the whole time is no conversion, even if it is 8760.
    Labels labels;
    for (const XmlElement& argument : expression.children()) {
      const Definition* named =
          argument.tag == "parameter" ? &model_.definitions()[model_.resolve(argument, scope)] : nullptr;
      if (!is_number(named ? model_.body(*named->element) : argument)) {
        labels.add(labels_in(argument, scope));
      } else if (named) {
        labels.add(label_of(model_.xml(), *named->element));
      }
    }
    warn_of_misfit(expression, labels, true);
  }
  if (rate < 0 || length < 0) {
    model_.xml().fail(expression, fmt::format("<exponential> has a negative {}", rate < 0 ? "rate" : "time"),
                      "its arguments are a failure rate and a time, both zero or more");
  }
  return {rate * length, in_time ? Value::Shape::exponential_in_time : Value::Shape::exponential};
}

double Values::arithmetic(const XmlElement& expression, std::size_t scope) {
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
    if (tag == "add" || tag == "sub") warn_of_unconverted_term(expression, scope);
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

std::optional<double> Values::hourly_rate(const XmlElement& rate, std::size_t scope) {
  if (rate.tag != "parameter") return std::nullopt;
  const std::size_t index = model_.resolve(rate, scope);
  const Definition& definition = model_.definitions()[index];
  const Label label = label_of(model_.xml(), *definition.element);
  const std::optional<double> factor = factor_to_hourly(label);
  if (!factor) {
    if (label == Label::hours) {
      model_.xml().warn(rate, fmt::format("`{}` is in `hours`, but stands as a rate per hour", definition.name),
                        "if it is a mean life, divide 1 by it; if it is a rate, its unit is `hours-1`");
    }
    return std::nullopt;
  }
  const double written = constant(parameter(rate, scope), rate);
  // The best of real parts fail at about a hundredth of a FIT, and the worst at about 1e-3 an hour.
  constexpr double least_likely_fit = 1e-3;
  const bool is_first_use = converted_.insert(index).second;
  if (is_first_use && label == Label::fit && written > 0 && written < least_likely_fit) {
    model_.xml().warn(*definition.element,
                      fmt::format("`{}` is {:g} FIT, and is taken as only {:g} per hour", definition.name, written,
                                  written * *factor),
                      "if the number is a rate per hour already, its unit is `hours-1`");
  }
  if (is_first_use && labels_in(model_.body(*definition.element), definition.scope).converts(label)) {
    model_.xml().warn(*definition.element,
                      fmt::format("`{}` seems to be converted from `{}` already, but has that unit itself, and so is "
                                  "converted again",
                                  definition.name, name_of(label)),
                      "if it is a rate per hour, its unit is `hours-1`");
  }
  return written * *factor;
}

Labels Values::labels_in(const XmlElement& expression, std::size_t scope) const {
  if (expression.tag == "parameter") return labels_[model_.resolve(expression, scope)];
  Labels labels;
  // A law gives a probability, and answers for its own arguments.
  if (expression.tag == "exponential") return labels;
  if (expression.tag == "system-mission-time") labels.add(Label::hours);
  if (is_number(expression)) labels.add_number(model_.number(expression, "value"));
  for (const XmlElement& argument : expression.children()) labels.add(labels_in(argument, scope));
  return labels;
}

/// The factor in one term of a sum does nothing for the others.
void Values::warn_of_unconverted_term(const XmlElement& sum, std::size_t scope) const {
  for (const Label rate : {Label::per_year, Label::fit}) {
    const auto converts = [&](const XmlElement& term) { return labels_in(term, scope).converts(rate); };
    if (std::none_of(sum.children().begin(), sum.children().end(), converts)) continue;
    for (const XmlElement& term : sum.children()) {
      Labels labels = labels_in(term, scope);
      labels.add(Label::per_hour);
      if (labels.has(rate)) warn_of_misfit(term, labels, false);
    }
  }
}

void Values::warn_of_misfit(const XmlElement& expression, const Labels& labels, bool in_law) const {
  const std::optional<Label> misfit = labels.misfit(in_law);
  if (!misfit) return;
  const std::string_view remedy = misfit == Label::fit     ? "multiply it by 1e-9"
                                  : misfit == Label::years ? "multiply it by 8760"
                                                           : "divide it by 8760";
  model_.xml().warn(
      expression,
      fmt::format("a parameter in `{}` is used here as it is written, and is not converted to hours", name_of(*misfit)),
      fmt::format("if the rest is in hours, {} in the file; only a parameter that is itself the rate "
                  "beside <system-mission-time/> is converted",
                  remedy));
}

std::vector<std::string> Values::notes() const {
  const auto listed = [&](const std::set<std::size_t>& parameters) {
    constexpr std::size_t most_shown = 5;
    std::string text;
    std::size_t shown = 0;
    for (const std::size_t index : parameters) {
      if (shown++ == most_shown) return fmt::format("{} and {} more", text, parameters.size() - most_shown);
      const Definition& definition = model_.definitions()[index];
      text += fmt::format("{}`{}` ({:g} {})", text.empty() ? "" : ", ", definition.name, parameters_[index].number,
                          *definition.element->attribute("unit"));
    }
    return text;
  };
  std::vector<std::string> notes;
  if (!converted_.empty()) {
    notes.push_back(
        fmt::format("Rates that stand beside the mission time are converted to per hour, with a year of "
                    "8760 h and a FIT of 1e-9 per h: {}.",
                    listed(converted_)));
  }
  if (!as_written_.empty()) {
    notes.push_back(
        fmt::format("A unit is a label, and these numbers are used as they are written: {}.", listed(as_written_)));
  }
  return notes;
}

}  // namespace rel::lang::open_psa
