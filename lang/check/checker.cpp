#include "lang/check/checker.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/program/entry.hpp"
#include "lang/program/units.hpp"
#include "lang/program/unknown_name.hpp"
#include "lang/syntax/parser.hpp"

namespace rel::lang {
namespace {

using Kind = Declaration::Kind;
using Role = ast::Argument::Role;

class Checker {
public:
  Checker(const Program& program, Diagnostics& diagnostics) : program_(program), diagnostics_(diagnostics) {}

  /// Returns false if the expression has an error.
  bool check(const Expr& expression) {
    const std::size_t before = diagnostics_.error_count();
    walk(expression);
    return diagnostics_.error_count() == before;
  }

  bool check_function(const Declaration& function) {
    const std::size_t before = diagnostics_.error_count();
    report_repeats(function.entries, "is a parameter twice");
    for (const ast::Argument& parameter : function.entries) {
      if (parameter.value) walk(*parameter.value);
      locals_.push_back(parameter.name.text);
    }
    walk(*function.body);
    locals_.clear();
    return diagnostics_.error_count() == before;
  }

  std::vector<const Declaration*> take_uses() { return std::exchange(uses_, {}); }
  bool take_meeting_of_table() { return std::exchange(meets_table_, false); }
  std::vector<Name> take_strays() { return std::exchange(strays_, {}); }
  std::vector<std::string> condition_names() const {
    const std::vector<std::string_view>& names = has_computed_condition_ ? texts_ : conditions_;
    const std::set<std::string> distinct(names.begin(), names.end());
    return {distinct.begin(), distinct.end()};
  }

private:
  void walk(const Expr& expression) {
    std::visit([&](const auto& form) { visit(form, expression.span); }, expression.form);
  }
  void walk(std::initializer_list<const ExprPtr*> parts) {
    for (const ExprPtr* part : parts) {
      if (*part) walk(**part);
    }
  }
  template <class Work>
  void reporting(const Work& work) {
    try {
      work();
    } catch (const Failure& failure) {
      diagnostics_.add(failure.diagnostic);
    }
  }
  /// Looking for the nearest name takes a pass over all names, which is not worth it for errors that are never shown.
  bool is_flooded() const { return diagnostics_.error_count() > 200; }

  void visit(const ast::Number& /*form*/, Span /*span*/) {}
  void visit(const ast::Text& form, Span /*span*/) { texts_.push_back(form.value); }
  void visit(const ast::Flag& /*form*/, Span /*span*/) {}
  void visit(const ast::Group& form, Span /*span*/) { walk(*form.inner); }
  void visit(const ast::Unary& form, Span /*span*/) { walk(*form.operand); }
  void visit(const ast::Index& form, Span /*span*/) { walk({&form.list, &form.position}); }
  void visit(const ast::Range& form, Span /*span*/) { walk({&form.from, &form.to, &form.step}); }
  void visit(const ast::Conditional& form, Span /*span*/) { walk({&form.condition, &form.if_true, &form.if_false}); }
  void visit(const ast::WithUnit& form, Span /*span*/) { walk_with_unit(*form.operand, form.unit); }
  void visit(const ast::ShownAs& form, Span /*span*/) { walk_with_unit(*form.operand, form.unit); }

  void visit(const ast::Member& form, Span /*span*/) {
    walk(*form.object);
    meets_table_ = meets_table_ || program_.registry().has_table_member(form.name.text);
    if (member_names_.empty()) member_names_ = program_.registry().member_names();
    if (!std::binary_search(member_names_.begin(), member_names_.end(), form.name.text)) strays_.push_back(form.name);
  }

  void walk_with_unit(const Expr& operand, const UnitSyntax& unit) {
    walk(operand);
    reporting([&] { resolve_unit(unit); });
  }

  void visit(const ast::List& form, Span /*span*/) {
    for (const ExprPtr& item : form.items) walk(*item);
  }

  void visit(const ast::Chain& form, Span /*span*/) {
    walk(*form.first);
    for (const auto& link : form.links) walk(*link.operand);
  }

  void visit(const ast::Generator& form, Span /*span*/) {
    for (const auto& clause : form.clauses) {
      walk(*clause.source);
      locals_.push_back(clause.variable.text);
      walk({&clause.condition});
    }
    walk(*form.body);
    locals_.resize(locals_.size() - form.clauses.size());
  }

  void visit(const ast::Reference& form, Span span) {
    if (std::find(locals_.begin(), locals_.end(), form.name) != locals_.end()) return;
    if (const Declaration* declared = program_.find(Kind::value, form.name, span.in_library())) {
      uses_.push_back(declared);
    } else if (!find_unit(form.name) && !names_are_open_) {
      diagnostics_.add(is_flooded() ? Diagnostic{span, fmt::format("`{}` is not declared", form.name)}
                                    : unknown_name(form.name, span, program_, {locals_.begin(), locals_.end()}));
    }
  }

  void visit(const ast::Call& form, Span span) {
    if (const Entry* entry = program_.registry().function(form.function.text))
      meets_table_ = meets_table_ || entry->may_give_table || (entry->result && entry->result->is_table);
    const std::string& name = form.function.text;
    if (const Declaration* declared = program_.find(Kind::function, name, span.in_library())) {
      uses_.push_back(declared);
      if (declared->body)
        reporting([&] { match_arguments(name, false, parameters_of(*declared), form.arguments, span); });
      for (const ast::Argument& argument : form.arguments) walk(*argument.value);
    } else if (const Entry* entry = program_.registry().function(name)) {
      if (entry->names_condition) note_condition(*entry, form.arguments);
      walk_arguments(*entry, form.arguments, span);
    } else {
      report_unknown_function(form.function);
      // A bare word may be a choice of the function that was meant.
      for (const ast::Argument& argument : form.arguments) {
        if (argument.name.text.empty() || !argument.value->as<ast::Reference>()) walk(*argument.value);
      }
    }
  }

  void note_condition(const Entry& entry, const std::vector<ast::Argument>& arguments) {
    const auto column = std::ranges::find_if(arguments, [&](const ast::Argument& argument) {
      return argument.name.text.empty() || argument.name.text == entry.parameters.front().name;
    });
    if (column == arguments.end()) return;
    const auto* text = column->value->as<ast::Text>();
    if (text) conditions_.push_back(text->value);
    has_computed_condition_ = has_computed_condition_ || !text;
  }

  void report_unknown_function(const Name& name) {
    std::string help;
    if (program_.registry().kind(name.text)) {
      help = fmt::format("`{0}` is a kind, and is written `{0} {{ field = value }}`", name.text);
    } else if (program_.find(Kind::value, name.text, false)) {
      help = fmt::format("`{}` is a value; to multiply by it, write `*`", name.text);
    } else if (!is_flooded()) {
      std::vector<std::string> names = program_.registry().names(false);
      for (std::string& own : program_.names(Kind::function)) names.push_back(std::move(own));
      help = suggest(name.text, names, "`rel doc` lists the functions");
    }
    diagnostics_.error(name.span, fmt::format("there is no function `{}`", name.text), help);
  }

  void visit(const ast::Block& form, Span /*span*/) {
    const Entry* entry = program_.registry().kind(form.kind.text);
    if (!entry) {
      diagnostics_.error(form.kind.span, fmt::format("there is no kind `{}`", form.kind.text),
                         suggest(form.kind.text, program_.registry().names(true),
                                 "the kinds are " + list_names(program_.registry().names(true), "and")));
      return;
    }
    const std::size_t outer = locals_.size();
    if (entry->has_formulas()) locals_.emplace_back("t");
    walk_locals(form.entries, entry->has_formulas());
    walk_arguments(*entry, form.entries, form.kind.span);
    locals_.resize(outer);
  }

  void walk_locals(const std::vector<ast::Argument>& entries, bool allowed) {
    std::vector<ast::Argument> lets;
    std::copy_if(entries.begin(), entries.end(), std::back_inserter(lets),
                 [](const ast::Argument& entry) { return entry.role != Role::field; });
    report_repeats(lets, "is declared twice in this block");
    for (const ast::Argument& entry : entries) {
      if (entry.role != Role::field) locals_.push_back(entry.name.text);
    }
    for (const ast::Argument& entry : lets) {
      if (!allowed)
        diagnostics_.error(entry.name.span, "only a `drift` block may hold `let`",
                           "move it out of the block, or check for a missing `}` above");
      walk(*entry.value);
    }
  }

  /// The kind of a changed block is known only once it is evaluated, and so are the names of a changed drift.
  void visit(const ast::With& form, Span /*span*/) {
    walk(*form.base);
    const bool was_open = names_are_open_;
    report_repeats(form.entries, "is given twice");
    for (const ast::Argument& entry : form.entries) {
      const Parameter* field = entry.role == Role::field ? program_.registry().any_field(entry.name.text) : nullptr;
      const bool may_be_choice = entry.role == Role::field && (!field || field->type == Type::choice);
      names_are_open_ = was_open || entry.role != Role::field || (field && field->type == Type::formula);
      if (!may_be_choice || !entry.value->as<ast::Reference>()) walk(*entry.value);
    }
    names_are_open_ = was_open;
  }

  void walk_arguments(const Entry& entry, const std::vector<ast::Argument>& arguments, Span span) {
    std::size_t position = 0;
    bool all_known = true;
    for (const ast::Argument& argument : arguments) {
      if (argument.role != Role::field) continue;
      const Parameter* parameter = entry.parameter(argument.name.text);
      if (argument.name.text.empty() && position < entry.parameters.size()) {
        parameter = &entry.parameters[position];
        if (parameter->presence != Parameter::rest) ++position;
      } else if (!parameter && !argument.name.text.empty()) {
        diagnostics_.add(unknown_parameter(entry.name, entry.is_kind, entry.parameters, argument.name));
        all_known = false;
      }
      const auto* word = argument.value->as<ast::Reference>();
      if (word && parameter && parameter->type == Type::choice) {
        reporting([&] { require_choice(*parameter, word->name, argument.value->span); });
      } else if (!word || parameter) {
        walk(*argument.value);
      }
    }
    if (all_known) reporting([&] { match_arguments(entry.name, entry.is_kind, entry.parameters, arguments, span); });
  }

  void report_repeats(const std::vector<ast::Argument>& entries, std::string_view problem) {
    std::set<std::string_view> seen;
    for (const ast::Argument& entry : entries) {
      if (!seen.insert(entry.name.text).second)
        diagnostics_.error(entry.name.span, fmt::format("`{}` {}", entry.name.text, problem), "keep one of them");
    }
  }

  const Program& program_;
  Diagnostics& diagnostics_;
  std::vector<std::string_view> locals_;
  std::vector<const Declaration*> uses_;
  std::vector<std::string> member_names_;
  std::vector<Name> strays_;
  std::vector<std::string_view> texts_;
  std::vector<std::string_view> conditions_;
  bool has_computed_condition_ = false;
  bool names_are_open_ = false;
  bool meets_table_ = false;
};

}  // namespace

Checked check_program(const Program& program, Diagnostics& diagnostics) {
  std::vector<const Declaration*> with_tables;
  Checked checked;
  Checker checker(program, diagnostics);
  std::map<std::string_view, Span> results;
  for (const DeclarationPtr& declaration : program.declarations()) {
    if (declaration->body && !(declaration->kind == Kind::function ? checker.check_function(*declaration)
                                                                   : checker.check(*declaration->body))) {
      checked.broken.insert(declaration->body.get());
    }
    for (const ast::Argument& entry :
         declaration->kind == Kind::report ? std::span(declaration->entries) : std::span<const ast::Argument>()) {
      if (entry.role != Role::field)
        diagnostics.error(entry.name.span, "a report cannot hold `let`",
                          "move it out of the report, or check for a missing `}` above");
      if (const auto [first, is_new] = results.try_emplace(entry.name.text, entry.name.span); !is_new) {
        diagnostics.add({entry.name.span,
                         fmt::format("`{}` is reported twice", entry.name.text),
                         "the names of results must be unique in the study",
                         {{first->second, "first reported here"}}});
      }
      if (!checker.check(*entry.value)) checked.broken.insert(entry.value.get());
    }
    checked.dependencies[declaration.get()] = checker.take_uses();
    for (Name& name : checker.take_strays()) checked.stray_members.push_back({std::move(name), declaration.get()});
    if (checker.take_meeting_of_table()) with_tables.push_back(declaration.get());
  }
  checked.condition_names = checker.condition_names();
  spare_columns(std::move(with_tables), checked);
  find_unused_functions(program, checked);
  order_declarations(program, checked, diagnostics);
  return checked;
}

std::vector<const Declaration*> check_expression(const Expr& expression, const Program& program,
                                                 Diagnostics& diagnostics) {
  Checker checker(program, diagnostics);
  checker.check(expression);
  return checker.take_uses();
}

}  // namespace rel::lang
