#pragma once

#include <fmt/core.h>

#include "lang/eval/choices.hpp"
#include "lang/eval/context.hpp"
#include "lang/eval/model.hpp"
#include "lang/program/entry.hpp"

namespace rel::lang {

struct Given {
  Value value;
  Span span;
};

/// A `let` of a drift block.
struct Local {
  const ast::Argument* entry;
  Formula formula;
};

/// The arguments of a call or the fields of a block, by the position of their parameter.
struct Fields {
  const Entry* entry = nullptr;
  std::vector<std::optional<Given>> slots;
  std::vector<Local> locals;

  /// Null if it was not given.
  const Given* find(std::string_view name) const;
};

/// A built-in's view of its arguments. Their types and units have been checked against its entry.
class Call : public Context {
public:
  Call(Evaluator& evaluator, Span place, std::shared_ptr<const Fields> fields, std::string_view declared_name);

  /// Checks the arguments and runs the entry. An error from the runtime is placed at the argument that it names.
  Value run() { return run(true); }
  /// The same, for arguments that bring no doubt to be replayed.
  Value build() { return run(false); }

  const Entry& entry() const { return *fields_->entry; }
  const Fields& fields() const { return *fields_; }
  const std::shared_ptr<const Fields>& shared_fields() const { return fields_; }
  std::string_view declared_name() const { return declared_name_; }
  /// What the arguments measure ages in, if any of them says.
  std::optional<Dimension> time_dimension() const { return time_dimension_; }
  Dimension time() const { return time_dimension_.value_or(Dimension{}); }

  bool has(std::string_view name) const { return find(name) != nullptr; }
  /// These two throw if it was not given.
  const Value& value(std::string_view name) const;
  void require(std::string_view name) const { value(name); }
  /// The argument's place, or the call's if it was not given.
  Span span(std::string_view name) const { return has(name) ? find(name)->span : place(); }

  double number(std::string_view name) const { return value(name).as<Number>()->value; }
  std::optional<double> optional_number(std::string_view name) const {
    return has(name) ? std::optional(number(name)) : std::nullopt;
  }
  double number_or(std::string_view name, double otherwise) const { return optional_number(name).value_or(otherwise); }
  std::vector<double> numbers(std::string_view name) const;
  const std::string& text(std::string_view name) const { return *value(name).as<std::string>(); }
  std::optional<std::string> optional_text(std::string_view name) const {
    return has(name) ? std::optional(text(name)) : std::nullopt;
  }
  std::vector<std::string> texts(std::string_view name) const;
  bool flag(std::string_view name) const { return has(name) && *value(name).as<bool>(); }
  bool chose(std::string_view name, std::string_view word) const { return has(name) && text(name) == word; }
  /// The elements of nested lists and ranges, or the value alone.
  std::vector<Value> flattened(std::string_view name) const;
  /// The same, but a list that is flat already is shared and not copied.
  std::shared_ptr<const std::vector<Value>> flat_list(std::string_view name) const;

  /// The function's name and its numbers and texts, which tell one call from another on the same models.
  std::string key() const;
  /// The file named by an argument, which is relative to the study that names it.
  std::filesystem::path file(std::string_view name) const;

  template <class Meaning>
  std::optional<Meaning> choice(std::string_view name, const Choices<Meaning>& choices) const {
    return has(name) ? std::optional(choices.meaning_of(text(name))) : std::nullopt;
  }

  /// `wanted` is what the argument should be, with its article.
  template <class Kind>
  std::shared_ptr<const Kind> model(std::string_view name, std::string_view wanted) const {
    return model_in<Kind>(value(name), name, wanted);
  }
  template <class Kind>
  std::shared_ptr<const Kind> model_in(const Value& given, std::string_view name, std::string_view wanted) const {
    auto found = given.model<Kind>();
    if (!found) wrong_type(name, wanted, given);
    return found;
  }

  /// A new model that measures ages as the arguments do, and is named after its declaration.
  template <class Kind, class... Parts>
  std::shared_ptr<Kind> make(Parts&&... parts) const {
    auto made = std::make_shared<Kind>(std::forward<Parts>(parts)...);
    made->name = declared_name_;
    made->time_dimension = time_dimension_;
    if (entry().is_kind) made->fields = fields_;
    return made;
  }

  /// For a number inside an argument: checks that it is of `type`, and exact if it must be, and returns it.
  double read(const Value& given, Type type, std::string_view name) const;
  /// Makes ages measured in `dimension` agree with those of the other arguments.
  void agree_on_time(Dimension dimension, std::string_view name) const;

  [[noreturn]] void reject(std::string_view name, std::string message, std::string help = {}) const {
    fail(span(name), std::move(message), std::move(help));
  }
  [[noreturn]] void wrong_type(std::string_view name, std::string_view wanted, const Value& given) const;
  /// Rejects any of `names` that was given, since with `reason` it would be ignored.
  void forbid(std::initializer_list<std::string_view> names, std::string_view reason) const;

private:
  const Given* find(std::string_view name) const { return fields_->find(name); }
  Value run(bool replays);
  /// Inside a drift, data are built only once.
  Value built() const;
  void check(const Parameter& parameter, const Value& given) const;

  std::shared_ptr<const Fields> fields_;
  std::string_view declared_name_;
  mutable std::optional<Dimension> time_dimension_;
  mutable std::string_view time_witness_;
};

}  // namespace rel::lang
