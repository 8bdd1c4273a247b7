#include "lang/eval/call.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/replay.hpp"
#include "lang/eval/doubt/traced_program.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "lang/eval/unknowns.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

void flatten(const Value& value, std::vector<Value>& flat) {
  if (const auto* items = value.items()) {
    for (const Value& item : *items) flatten(item, flat);
  } else if (const auto* range = value.as<RangePtr>()) {
    const std::vector<Value> listed = list_range(**range);
    flat.insert(flat.end(), listed.begin(), listed.end());
    check_limit(Limit::list_length, static_cast<double>(flat.size()), "this list is too long");
  } else {
    flat.push_back(value);
  }
}

Type element_type(Type type) {
  switch (type) {
    case Type::plains:
      return Type::plain;
    case Type::times:
      return Type::time;
    case Type::rates:
      return Type::rate;
    case Type::measures:
      return Type::measure;
    case Type::texts:
      return Type::text;
    case Type::any:
    case Type::quantity:
    case Type::plain:
    case Type::time:
    case Type::rate:
    case Type::measure:
    case Type::text:
    case Type::flag:
    case Type::choice:
    case Type::model:
    case Type::list:
    case Type::range:
    case Type::formula:
      break;
  }
  return type;
}

}  // namespace

Call::Call(Evaluator& evaluator, Span place, std::shared_ptr<const Fields> fields, std::string_view declared_name)
    : Context(evaluator, place), fields_(std::move(fields)), declared_name_(declared_name) {}

Value Call::run(bool replays) {
  const std::vector<Parameter>& parameters = entry().parameters;
  try {
    for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
      const auto& given = fields_->slots[slot];
      if (!given || !parameters[slot].maps || !(given->value.items() || given->value.as<RangePtr>())) continue;
      std::vector<Value> results = evaluator().elements(given->value, given->span);
      for (Value& result : results) {
        auto one = std::make_shared<Fields>(*fields_);
        one->slots[slot]->value = std::move(result);
        result = Call(evaluator(), place(), std::move(one), "").run();
      }
      return list(std::move(results));
    }
    bool settled = true;
    for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
      if (!fields_->slots[slot]) continue;
      check(parameters[slot], fields_->slots[slot]->value);
      settled = settled && fields_->slots[slot]->value.is_settled();
    }
    std::optional<Value> carried = settled && replays ? run_with_doubt(*this) : std::nullopt;
    if (carried) return std::move(*carried);
    Value result = settled || entry().takes_unsettled ? built() : Value{};
    if (!result.is_unknown() || !entry().result || (entry().result->is_table && outline_of(result))) return result;
    if (!entry().is_kind) return with_outline(result, {entry().result});
    return with_outline(result, {entry().result, &entry(), fields_, std::string(declared_name_)});
  } catch (const Error& error) {
    fail(span(error.subject()), error.what(), error.help());
  }
}

Value Call::built() const {
  TracedProgram* program = evaluator().sample_program();
  if (!program || entry().doubt != Entry::Doubt::refused) return entry().build(*this);
  std::string call = fmt::format("{} {} {}", fmt::ptr(place().source), place().begin, key());
  for (const std::optional<Given>& slot : fields_->slots) {
    if (slot && slot->value.as<ModelPtr>()) call += fmt::format(" {}", fmt::ptr(slot->value.as<ModelPtr>()->get()));
  }
  std::map<std::string, Value>& made = program->data().made;
  if (const auto known = made.find(call); known != made.end()) return known->second;
  Value result = entry().build(*this);
  if (result.as<ModelPtr>() || (result.as<Number>() && result.as<Number>()->uncertainty)) made.emplace(call, result);
  return result;
}

void Call::check(const Parameter& parameter, const Value& given) const {
  const auto require = [&](bool fits, std::string_view wanted) {
    if (!fits) wrong_type(parameter.name, wanted, given);
  };
  if (const auto* unknown = given.as<Unknown>()) {
    const Type type = element_type(parameter.type);
    const bool takes_number = type == Type::plain || type == Type::time || type == Type::rate || type == Type::measure;
    // A plain one may turn out to be zero, which fits any unit.
    if (takes_number && unknown->dimension && !unknown->dimension->is_plain())
      read(*stand_in_for(given), type, parameter.name);
    return;
  }
  if (const Type element = element_type(parameter.type); element != parameter.type) {
    const Parameter single{parameter.name, element};
    const auto items = flat_list(parameter.name);
    for (const Value& item : *items) check(single, item);
    return;
  }
  switch (parameter.type) {
    case Type::quantity:
      require(given.as<Number>() || given.as<Sampled>(), "a number");
      break;
    case Type::plain:
    case Type::time:
    case Type::rate:
    case Type::measure:
      read(given, parameter.type, parameter.name);
      break;
    case Type::text:
      require(given.as<std::string>() != nullptr, "a text in quotes");
      break;
    case Type::flag:
      require(given.as<bool>() != nullptr, "true or false");
      break;
    case Type::range:
      require(given.as<RangePtr>() != nullptr, "a range such as `0.4 .. 0.7`");
      break;
    case Type::list:
      require(given.items() || given.as<RangePtr>(), "a list");
      break;
    case Type::choice:
      require(given.as<std::string>() != nullptr, "one of " + list_names(parameter.choices));
      require_choice(parameter, *given.as<std::string>(), span(parameter.name));
      break;
    case Type::model:
      for (const Value& item : flattened(parameter.name)) {
        const auto* object = item.as<ModelPtr>();
        if (object && (*object)->time_dimension) agree_on_time(*(*object)->time_dimension, parameter.name);
      }
      break;
    // The elements of lists were checked above, and the entry itself looks at the other two.
    case Type::plains:
    case Type::times:
    case Type::rates:
    case Type::measures:
    case Type::texts:
    case Type::any:
    case Type::formula:
      break;
  }
}

double Call::read(const Value& given, Type type, std::string_view name) const {
  const auto* sampled = entry().takes_unsettled ? given.as<Sampled>() : nullptr;
  const Number stand_in{1, sampled ? sampled->dimension : Dimension{}};
  const Number* quantity = sampled && !sampled->is_condition ? &stand_in : given.as<Number>();
  if (!quantity) wrong_type(name, type == Type::time ? "a time" : type == Type::rate ? "a rate" : "a number", given);
  if (!quantity->uncertainty || entry().doubt != Entry::Doubt::replayed)
    require_exact(*quantity, span(name), fmt::format("`{}` needs an exact number", name));
  if (std::isinf(quantity->value))
    reject(name, fmt::format("`{}` needs a number, but this bound does not exist", name));
  const Dimension age = type == Type::rate ? quantity->dimension.inverse() : quantity->dimension;
  if (type == Type::plain) {
    if (!age.is_plain()) wrong_type(name, "a plain number, with no unit", given);
  } else if (type != Type::measure && !age.is_age()) {
    wrong_type(name, type == Type::rate ? "a rate, such as `0.03 per h`" : "a time, a number of cycles or a distance",
               given);
  } else if (!quantity->is_plain_zero()) {
    agree_on_time(age, name);
  }
  return quantity->value;
}

void Call::agree_on_time(Dimension dimension, std::string_view name) const {
  if (!time_dimension_) {
    time_dimension_ = dimension;
    time_witness_ = name;
  }
  if (dimension == *time_dimension_) return;
  const auto measured = [](Dimension d) { return d.is_plain() ? "has no unit" : "is in " + d.unit_name(); };
  const std::string other = name == time_witness_ ? "another part of it"
                                                  : fmt::format("`{}`", span(time_witness_).text().size() < 30
                                                                            ? span(time_witness_).flat_text()
                                                                            : std::string(time_witness_));
  const Dimension missing = dimension.is_plain() ? *time_dimension_ : dimension;
  const bool one_is_plain = dimension.is_plain() || time_dimension_->is_plain();
  std::vector<Label> labels;
  if (name != time_witness_)
    labels = {{span(time_witness_), measured(*time_dimension_)}, {span(name), measured(dimension)}};
  mismatch(span(name),
           fmt::format("the units do not agree: {}`{}` {}, but {} {}", name == time_witness_ ? "a part of " : "", name,
                       measured(dimension), other, measured(*time_dimension_)),
           one_is_plain
               ? fmt::format("write the unit after the number, as in `500 {0}` or `0.01 per {0}`", missing.unit_name())
               : "convert one of them, by multiplying with a pace such as `40 km per h`",
           std::move(labels));
}

const Given* Fields::find(std::string_view name) const {
  const Parameter* parameter = entry->parameter(name);
  if (!parameter) return nullptr;
  const auto& slot = slots[static_cast<std::size_t>(parameter - entry->parameters.data())];
  return slot ? &*slot : nullptr;
}

const Value& Call::value(std::string_view name) const {
  if (const Given* given = find(name)) return given->value;
  mismatch(place(), fmt::format("`{}` needs `{}` here", entry().name, name),
           fmt::format("`{}`: {}", name, entry().parameter(name)->doc));
}

std::vector<Value> Call::flattened(std::string_view name) const {
  std::vector<Value> flat;
  if (const auto* whole = has(name) ? value(name).as<ListPtr>() : nullptr) flat.reserve((*whole)->size);
  if (has(name)) flatten(value(name), flat);
  evaluator().spend(flat.size() / 4, place());
  return flat;
}

std::shared_ptr<const std::vector<Value>> Call::flat_list(std::string_view name) const {
  const ListPtr* whole = has(name) ? value(name).as<ListPtr>() : nullptr;
  while (whole && (*whole)->items.size() == 1 && (*whole)->items.front().items())
    whole = (*whole)->items.front().as<ListPtr>();
  const auto is_nested = [](const Value& item) { return item.items() || item.as<RangePtr>(); };
  if (!whole || std::ranges::any_of((*whole)->items, is_nested))
    return std::make_shared<const std::vector<Value>>(flattened(name));
  evaluator().spend((*whole)->size / 4, place());
  return {*whole, &(*whole)->items};
}

std::vector<double> Call::numbers(std::string_view name) const {
  std::vector<double> values;
  const auto items = flat_list(name);
  for (const Value& item : *items) values.push_back(item.as<Number>()->value);
  return values;
}

std::vector<std::string> Call::texts(std::string_view name) const {
  std::vector<std::string> values;
  for (const Value& item : flattened(name)) values.push_back(*item.as<std::string>());
  return values;
}

std::string Call::key() const {
  std::string key(entry().name);
  for (const Parameter& parameter : entry().parameters) {
    key += ';';
    for (const Value& value : flattened(parameter.name)) {
      if (const auto* quantity = value.as<Number>())
        key += fmt::format("{} {},", quantity->value, quantity->dimension.unit_name());
      if (const auto* word = value.as<std::string>()) key += fmt::format("{}:{}", word->size(), *word);
      if (const auto* flag = value.as<bool>()) key += *flag ? "true," : "false,";
      if (const auto* date = value.as<Date>()) key += fmt::format("@{},", date->seconds);
    }
  }
  return key;
}

std::filesystem::path Call::file(std::string_view name) const {
  return evaluator().files_read.emplace_back(span(name).source->folder() / text(name));
}

void Call::wrong_type(std::string_view name, std::string_view wanted, const Value& given) const {
  require_filled(given, span(name));
  const Parameter* parameter = entry().parameter(name);
  mismatch(span(name),
           fmt::format("`{}` needs {} for `{}`, but this is {}", entry().name, wanted, name, given.describe()),
           parameter && !parameter->doc.empty() ? fmt::format("`{}`: {}", name, parameter->doc) : "");
}

void Call::forbid(std::initializer_list<std::string_view> names, std::string_view reason) const {
  for (const std::string_view name : names) {
    if (has(name)) reject(name, fmt::format("`{}` has no meaning {}", name, reason), "leave it out");
  }
}

}  // namespace rel::lang
