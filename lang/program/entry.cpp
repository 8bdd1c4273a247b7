#include "lang/program/entry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace rel::lang {
namespace {

std::vector<std::string> names_of(const std::vector<Parameter>& parameters) {
  std::vector<std::string> names;
  names.reserve(parameters.size());
  for (const Parameter& parameter : parameters) names.emplace_back(parameter.name);
  return names;
}

[[noreturn]] void too_many(std::string_view owner, const std::vector<Parameter>& parameters, Span extra) {
  const std::string& text = extra.source->text();
  const bool after_tight_comma = extra.begin > 1 && text[extra.begin - 1] == ',' &&
                                 std::isdigit(static_cast<unsigned char>(text[extra.begin - 2])) != 0;
  mismatch(extra, fmt::format("`{}` has no place for this argument", owner),
           after_tight_comma ? "a number cannot have a decimal comma; write a decimal point, as in 1.5"
           : parameters.empty()
               ? "it takes none"
               : fmt::format("it takes {}, with named arguments last", list_names(names_of(parameters), "and")));
}

}  // namespace

const Parameter* Entry::parameter(std::string_view wanted) const {
  const auto found =
      std::find_if(parameters.begin(), parameters.end(), [&](const Parameter& p) { return p.name == wanted; });
  return found == parameters.end() ? nullptr : &*found;
}

std::vector<std::string> Entry::parameter_names() const { return names_of(parameters); }

bool Entry::has_formulas() const {
  return std::any_of(parameters.begin(), parameters.end(), [](const Parameter& p) { return p.type == Type::formula; });
}

void Registry::add_function(Entry entry) {
  entry.area = area_;
  functions_[entry.name] = entries_.size();
  entries_.push_back(std::move(entry));
}

void Registry::add_numeric(Entry entry) {
  entry.result = &number_members();
  add_function(std::move(entry));
}

void Registry::add_kind(Entry entry) {
  entry.area = area_;
  entry.is_kind = true;
  kinds_[entry.name] = entries_.size();
  entries_.push_back(std::move(entry));
}

void Registry::set_doubt(std::initializer_list<std::string_view> names, Entry::Doubt doubt) {
  for (const std::string_view name : names)
    entries_[(kinds_.contains(name) ? kinds_ : functions_).at(name)].doubt = doubt;
}

void Registry::set_domain(std::initializer_list<std::string_view> names, Domain domain) {
  for (const std::string_view name : names) entries_[functions_.at(name)].domain = domain;
}

bool Registry::has_table_member(std::string_view name) const {
  return std::any_of(entries_.begin(), entries_.end(), [name](const Entry& entry) {
    const Member* member = entry.result ? entry.result->find(name, nullptr) : nullptr;
    return member && member->type == MemberType::table;
  });
}

const Entry* Registry::function(std::string_view name) const {
  const auto found = functions_.find(name);
  return found == functions_.end() ? nullptr : &entries_[found->second];
}

const Entry* Registry::kind(std::string_view name) const {
  const auto found = kinds_.find(name);
  return found == kinds_.end() ? nullptr : &entries_[found->second];
}

std::vector<std::string> Registry::names(bool of_kinds) const {
  std::vector<std::string> found;
  for (const Entry& entry : entries_) {
    if (entry.is_kind == of_kinds) found.emplace_back(entry.name);
  }
  return found;
}

const Parameter* Registry::any_field(std::string_view name) const {
  for (const Entry& entry : entries_) {
    if (const Parameter* field = entry.is_kind ? entry.parameter(name) : nullptr) return field;
  }
  return nullptr;
}

std::vector<std::string> Registry::member_names() const {
  std::set<std::string_view> names;
  for (const Entry& entry : entries_) {
    if (!entry.result) continue;
    for (const Member& member : entry.result->members) names.insert(member.name);
    if (!entry.is_kind) continue;
    for (const Parameter& field : entry.parameters) names.insert(field.name);
  }
  return {names.begin(), names.end()};
}

Diagnostic unknown_parameter(std::string_view owner, bool is_kind, const std::vector<Parameter>& parameters,
                             const Name& name) {
  const std::vector<std::string> names = names_of(parameters);
  return {name.span,
          fmt::format("`{}` has no {} `{}`", owner, is_kind ? "field" : "argument", name.text),
          suggest(name.text, names, names.empty() ? "" : "it has " + list_names(names, "and")),
          {},
          Severity::error,
          true};
}

std::vector<std::size_t> match_arguments(std::string_view owner, bool is_kind, const std::vector<Parameter>& parameters,
                                         const std::vector<ast::Argument>& arguments, Span call) {
  std::vector<std::size_t> slots;
  slots.reserve(arguments.size());
  std::size_t next = 0;
  for (const ast::Argument& argument : arguments) {
    if (argument.role != ast::Argument::Role::field) {
      slots.push_back(parameters.size());
    } else if (argument.name.text.empty()) {
      if (next >= parameters.size()) too_many(owner, parameters, argument.value->span);
      slots.push_back(parameters[next].presence == Parameter::rest ? next : next++);
    } else {
      const auto found = std::find_if(parameters.begin(), parameters.end(),
                                      [&](const Parameter& p) { return p.name == argument.name.text; });
      if (found == parameters.end()) throw Failure(unknown_parameter(owner, is_kind, parameters, argument.name));
      const auto slot = static_cast<std::size_t>(found - parameters.begin());
      if (std::find(slots.begin(), slots.end(), slot) != slots.end()) {
        mismatch(argument.name.span, fmt::format("`{}` is given twice", argument.name.text), "keep one of them");
      }
      slots.push_back(slot);
      next = parameters.size();
    }
  }
  for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
    const Parameter& parameter = parameters[slot];
    if (parameter.presence == Parameter::optional || std::find(slots.begin(), slots.end(), slot) != slots.end())
      continue;
    mismatch(call, fmt::format("`{}` needs `{}`", owner, parameter.name),
             parameter.doc.empty() ? "" : fmt::format("`{}`: {}", parameter.name, parameter.doc));
  }
  return slots;
}

std::vector<Parameter> parameters_of(const Declaration& function) {
  std::vector<Parameter> parameters;
  parameters.reserve(function.entries.size());
  for (const ast::Argument& entry : function.entries)
    parameters.push_back({entry.name.text, Type::any, "", entry.value ? Parameter::optional : Parameter::required});
  return parameters;
}

void require_choice(const Parameter& parameter, std::string_view word, Span span) {
  if (std::find(parameter.choices.begin(), parameter.choices.end(), word) != parameter.choices.end()) return;
  const std::string all = fmt::format("it takes {}", list_names(parameter.choices));
  mismatch(span, fmt::format("`{}` cannot be `{}`", parameter.name, word),
           suggest(word, parameter.choices, fmt::format("{}; a name that holds the choice goes in parentheses", all)));
}

}  // namespace rel::lang
