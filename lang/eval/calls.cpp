#include <algorithm>

#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

/// A fault inside the standard library lies with the arguments, so it is shown at the user's call.
void place_at_call(Diagnostic& diagnostic, const Declaration& function, Span call) {
  if (diagnostic.span.in_library()) {
    diagnostic = {call,
                  fmt::format("in `{}`: {}", function.name.text, diagnostic.message),
                  fmt::format("`rel doc {}` says what it takes", function.name.text),
                  {},
                  Severity::error,
                  diagnostic.is_mismatch};
    return;
  }
  const auto is_call = [](const Label& label) { return label.text == "in this call"; };
  std::erase_if(diagnostic.labels, is_call);
  if (call.begin != diagnostic.span.begin) diagnostic.labels.push_back({call, "in this call"});
}

}  // namespace

Value Evaluator::call_declared(const Declaration& function, const ast::Call& form, Span span, const Scope& scope) {
  const std::string_view name = declared_name_;
  std::vector<Value> given;
  given.reserve(form.arguments.size());
  for (const ast::Argument& argument : form.arguments) given.push_back(evaluate(*argument.value, scope));
  if (probing_ || !function.body || checked_->broken.contains(function.body.get())) return {};

  const Setting deeper(calls_, calls_ + 1);
  if (calls_ > limit(Limit::recursion))
    refuse(Limit::recursion, fmt::format("the calls of `{}` go too deep", function.name.text),
           "check that the recursion reaches an end");
  const bool in_order =
      given.size() == function.entries.size() && (given.empty() || form.arguments.back().name.text.empty());
  const std::vector<std::size_t> slots =
      in_order ? std::vector<std::size_t>()
               : match_arguments(function.name.text, false, parameters_of(function), form.arguments, span);
  const auto run = [&] {
    Scope inner;
    for (std::size_t slot = 0; slot < function.entries.size(); ++slot) {
      const auto index =
          in_order ? slot : static_cast<std::size_t>(std::find(slots.begin(), slots.end(), slot) - slots.begin());
      Value value = index < given.size() ? std::move(given[index]) : evaluate(*function.entries[slot].value, inner);
      inner = with_local(function.entries[slot].name.text, std::move(value), std::move(inner));
    }
    return evaluate(*function.body, inner, name);
  };
  // Only the outermost call and a library function's own call are worth showing.
  if (span.in_library() || (calls_ > 1 && !function.span.in_library())) return run();
  try {
    return run();
  } catch (Failure& failure) {
    place_at_call(failure.diagnostic, function, span);
    throw;
  }
}

void Evaluator::fill(Fields& fields, const std::vector<ast::Argument>& arguments, const std::vector<std::size_t>& slots,
                     const Scope& scope) {
  std::vector<Value> rest;
  std::optional<std::size_t> rest_slot;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const ExprPtr& expression = arguments[i].value;
    if (arguments[i].role != ast::Argument::Role::field) {
      const Local local{&arguments[i], {expression, scope}};
      const auto same = std::find_if(fields.locals.begin(), fields.locals.end(), [&](const Local& other) {
        return other.entry->name.text == arguments[i].name.text;
      });
      if (same == fields.locals.end()) {
        fields.locals.push_back(local);
      } else {
        *same = local;
      }
      continue;
    }
    const Parameter& parameter = fields.entry->parameters[slots[i]];
    std::optional<Given>& slot = fields.slots[slots[i]];
    const auto* word = expression->as<ast::Reference>();
    const auto* generator =
        fields.entry->searches_intervals && arguments.size() == 1 ? expression->as<ast::Generator>() : nullptr;
    if (parameter.type == Type::formula || (generator && searches_interval(*generator, scope))) {
      slot = Given{{Formula{expression, scope}}, expression->span};
    } else if (parameter.presence == Parameter::rest) {
      rest.push_back(evaluate(*expression, scope));
      rest_slot = slots[i];
      slot = Given{{}, slot ? slot->span.to(expression->span) : expression->span};
    } else {
      slot = Given{word && parameter.type == Type::choice ? Value{word->name} : evaluate(*expression, scope),
                   expression->span};
    }
  }
  if (rest_slot) fields.slots[*rest_slot]->value = list(std::move(rest));
}

Value Evaluator::build(const Entry& entry, const std::vector<ast::Argument>& arguments, Span span, const Scope& scope) {
  const std::string_view name = declared_name_;
  auto fields = std::make_shared<Fields>(Fields{&entry, std::vector<std::optional<Given>>(entry.parameters.size())});
  fill(*fields, arguments, match_arguments(entry.name, entry.is_kind, entry.parameters, arguments, span), scope);
  spend(4, span);
  return Call(*this, span, std::move(fields), name).run();
}

Value Evaluator::on(const ast::Call& form, const Expr& whole, const Scope& scope) {
  if (const Declaration* declared =
          program_->find(Declaration::Kind::function, form.function.text, whole.span.in_library())) {
    return call_declared(*declared, form, whole.span, scope);
  }
  return build(*program_->registry().function(form.function.text), form.arguments, whole.span, scope);
}

Value Evaluator::on(const ast::Block& form, const Expr& whole, const Scope& scope) {
  return build(*program_->registry().kind(form.kind.text), form.entries, whole.span, scope);
}

Value Evaluator::on(const ast::With& form, const Expr& whole, const Scope& scope) {
  const std::string_view name = declared_name_;
  const Value base = evaluate(*form.base, scope);
  const std::optional<Outline> block = outline_of(base);
  if (base.is_unknown() && (!block || !block->fields || reach_ != Reach::surely)) return one_of({base});
  if (!block || !block->fields)
    mismatch(form.base->span, fmt::format("`with` changes a block, but this is {}", base.describe()),
             "make a new one by calling its function again");
  auto fields = std::make_shared<Fields>(*block->fields);
  const Entry& entry = *fields->entry;
  std::vector<std::size_t> slots;
  for (const ast::Argument& change : form.entries) {
    const bool is_field = change.role == ast::Argument::Role::field;
    const Parameter* field = entry.parameter(change.name.text);
    if (is_field && !field) throw Failure(unknown_parameter(entry.name, true, entry.parameters, change.name));
    if (!is_field && !entry.has_formulas()) mismatch(change.name.span, "only a `drift` block may hold `let`");
    slots.push_back(is_field ? static_cast<std::size_t>(field - entry.parameters.data()) : 0);
  }
  fill(*fields, form.entries, slots, scope);
  spend(4, whole.span);
  const std::string derived =
      block->name.empty() || block->name.ends_with(" (changed)") ? block->name : block->name + " (changed)";
  return Call(*this, whole.span, std::move(fields), name.empty() ? derived : name).run();
}

}  // namespace rel::lang
