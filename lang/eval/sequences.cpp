#include <algorithm>

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "lang/eval/tables/group_index.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {

Value Evaluator::unfolded(Value value, Span span) {
  const Context context(*this, span);
  const auto* model = value.as<ModelPtr>();
  std::optional<Value> listed = model ? (*model)->listed(context) : std::nullopt;
  return listed ? std::move(*listed) : std::move(value);
}

std::vector<Value> Evaluator::elements(const Value& value, Span span) {
  std::vector<Value> items;
  if (const auto* range = value.as<RangePtr>()) {
    at_place(span, [&] { items = list_range(**range); });
  } else if (value.items()) {
    items = *value.items();
  } else if (const auto* table = value.as<TablePtr>()) {
    at_place(span, [&] {
      check_limit(Limit::list_length, static_cast<double>((*table)->size), "this table is too long for a list");
    });
    for (std::size_t position = 0; position < (*table)->size; ++position) items.push_back(element_of(value, position));
  } else {
    require_filled(value, span);
    mismatch(span, fmt::format("this must be a list or a range, but it is {}", value.describe()));
  }
  spend(items.size(), span);
  return items;
}

std::optional<RowPositions> Evaluator::rounds_worth_trying(const ast::Generator::Clause& clause, const Value& source,
                                                           const Scope& scope) {
  constexpr std::size_t shortest_indexed = 32;
  if (!clause.condition || !scope || probing_ || sample_program_ || is_afresh_ || length_of(source) < shortest_indexed)
    return std::nullopt;
  // It is out of the map while it works, since a recursive function may come to the same clause again.
  std::shared_ptr<GroupIndex> index = std::move(group_indexes_[&clause]);
  if (!index) index = std::make_shared<GroupIndex>(clause, scope);
  std::optional<RowPositions> positions = index->candidates(*this, source, scope);
  group_indexes_[&clause] = std::move(index);
  return positions;
}

bool Evaluator::run_clauses(std::span<const ast::Generator::Clause> clauses, const Scope& scope,
                            const std::function<void(const Scope&)>& visit) {
  if (clauses.empty()) {
    visit(scope);
    return true;
  }
  const auto& [variable, source, filter] = clauses.front();
  Value values = unfolded(evaluate(*source, scope), source->span);
  if (values.is_unknown()) return false;
  if (!values.items() && !values.as<TablePtr>()) values = list(elements(values, source->span));
  if (const auto* table = values.as<TablePtr>()) allow_for(**table);
  const std::optional<RowPositions> picked = rounds_worth_trying(clauses.front(), values, scope);
  const std::size_t rounds = picked ? picked->size() : length_of(values);
  for (std::size_t round = 0; round < rounds; ++round) {
    if (!filter) spend(1, source->span);
    const Scope inner = with_local(variable.text, element_of(values, picked ? (*picked)[round] : round), scope);
    const Value keep = filter ? condition(*filter, inner) : Value{true};
    if (keep.as<Sampled>())
      mismatch(filter->span, "a `for` cannot pick by a drawn value", "use `if ... then ... else 0` in its body");
    if (keep.is_unknown() || (*keep.as<bool>() && !run_clauses(clauses.subspan(1), inner, visit))) return false;
  }
  return true;
}

Value Evaluator::probe_body(const ast::Generator& generator, const Scope& scope) {
  Scope unknowns = scope;
  for (const auto& clause : generator.clauses) {
    // A row has the columns of its table, which can be checked without the rounds.
    const bool is_cheap = clause.source->as<ast::Reference>() != nullptr;
    const std::optional<Outline> source = is_cheap ? outline_of(probe(*clause.source, unknowns)) : std::nullopt;
    const bool is_table = source && source->members->is_table;
    unknowns = with_local(clause.variable.text, is_table ? with_outline({}, *source) : Value{}, unknowns);
    if (is_table && clause.condition)
      expects_run_ ? probe_undecided(*clause.condition, unknowns) : probe(*clause.condition, unknowns);
  }
  return expects_run_ ? probe_undecided(*generator.body, unknowns) : probe(*generator.body, unknowns);
}

bool Evaluator::for_each_round(const ast::Generator& generator, const Scope& scope,
                               const std::function<void(const Scope&)>& visit) {
  if (run_clauses(generator.clauses, scope, visit)) return true;
  probe_body(generator, scope);
  return false;
}

bool Evaluator::searches_interval(const ast::Generator& generator, const Scope& scope) {
  const Expr& source = *generator.clauses.front().source;
  // Other sources may be costly, and would be evaluated twice.
  if (generator.clauses.size() > 1 ||
      !(source.as<ast::Range>() || source.as<ast::Reference>() || source.as<ast::Group>()))
    return false;
  const Value range = evaluate(source, scope);
  if (!range.as<RangePtr>()) return false;
  if (!can_list(**range.as<RangePtr>())) return true;
  const std::string text = source.span.flat_text();
  bool looks_continuous = text.find('%') != std::string::npos;
  for (std::size_t at = 1; at + 1 < text.size(); ++at)
    looks_continuous = looks_continuous || (text[at] == '.' && text[at - 1] != '.' && text[at + 1] == '0');
  if (source.as<ast::Range>() && !(*range.as<RangePtr>())->step && looks_continuous) {
    warn(source.span, "both ends are whole numbers, so only whole numbers are tried",
         "to search all that lies between, move an end a little, as in `0 .. 0.9999`");
  }
  return false;
}

Value Evaluator::on(const ast::Generator& form, const Expr& /*whole*/, const Scope& scope) {
  std::vector<Value> items;
  std::size_t size = 0;
  const bool known = run_clauses(form.clauses, scope, [&](const Scope& round) {
    size += std::max<std::size_t>(1, size_of(items.emplace_back(evaluate(*form.body, round))));
    check_limit(Limit::list_length, static_cast<double>(size), "this list is too long");
  });
  if (known && items.empty() && expects_run_ && !checked_->stray_members.empty()) passed_over.insert(form.body.get());
  return known ? list(std::move(items)) : one_of({probe_body(form, scope)});
}

std::size_t Evaluator::position_in(std::size_t size, const Value& position, Span span, bool is_table) {
  require_filled(position, span);
  const auto* index = position.as<Number>();
  if (!index || !index->dimension.is_plain())
    mismatch(span, fmt::format("a position must be a plain number, but this is {}", position.describe()));
  require_exact(*index, span, "a position must be exact");
  const double place = round_up(index->value);
  if (place != round_down(index->value) || place < 1 || place > static_cast<double>(size)) {
    fail(span,
         fmt::format("there is no {} {:g} in a {} of {}", is_table ? "row" : "element", index->value,
                     is_table ? "table" : "list", size),
         "positions are whole numbers from 1");
  }
  return static_cast<std::size_t>(place) - 1;
}

Value Evaluator::on(const ast::Index& form, const Expr& whole, const Scope& scope) {
  const Span span = form.position->span;
  // One cell of a column needs no list of them all.
  const auto* member = form.list->as<ast::Member>();
  const auto* named = form.list->as<ast::Index>() && form.list->as<ast::Index>()->position->as<ast::Text>()
                          ? form.list->as<ast::Index>()
                          : nullptr;
  const Expr* owner = member ? member->object.get() : named ? named->list.get() : nullptr;
  const Value object = owner && owner->as<ast::Reference>() ? evaluate(*owner, scope) : Value{};
  if (const auto* table = object.as<TablePtr>(); table && !(*table)->columns.empty()) {
    const std::size_t column =
        member ? (*table)->names->position_of(member->name.text, member->name.span)
               : (*table)->names->position_of(named->position->as<ast::Text>()->value, named->position->span);
    const Value position = evaluate(*form.position, scope);
    allow_for(**table);
    return position.is_settled()
               ? (*table)->cell(position_in((*table)->size, position, span, true), column, Context(*this, whole.span))
               : Value{};
  }

  Value values = unfolded(evaluate(*form.list, scope), form.list->span);
  const Value position = evaluate(*form.position, scope);
  if (const auto* name = position.as<std::string>()) {
    if (std::optional<Value> column = column_of(values, *name, span, whole.span)) return std::move(*column);
    const bool holds_rows = values.items() && std::all_of(values.items()->begin(), values.items()->end(),
                                                          [](const Value& item) { return item.as<TableRow>(); });
    if (holds_rows) return member_of(values, {*name, span}, whole.span);
    if (values.is_unknown()) return {};
  }
  if (values.is_unknown())
    return position.is_unknown() && outline_of(values) && outline_of(values)->members->is_table ? Value{}
                                                                                                : one_of({values});
  if (values.as<TableRow>() && position.is_unknown()) return {};
  if (values.as<TableRow>())
    mismatch(span, fmt::format("a row takes the name of a column in quotes, but this is {}", position.describe()));
  if (!values.items() && !values.as<TablePtr>()) values = list(elements(values, form.list->span));
  if (!position.is_settled()) return values.items() ? one_of({values}) : Value{};
  return element_of(values, position_in(length_of(values), position, span, !values.items()));
}

}  // namespace rel::lang
