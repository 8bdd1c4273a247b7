#include <algorithm>

#include "lang/eval/doubt/replay.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/program/calendar.hpp"

namespace rel::lang {
namespace {

struct Side {
  std::string_view name;
  double Bounds::* bound;
  int sign;
};
constexpr auto sides =
    std::to_array<Side>({{"value", nullptr, 0}, {"lower", &Bounds::lower, -1}, {"upper", &Bounds::upper, 1}});

Diagnostic missing_member(const std::string& description, const Name& name, const std::vector<std::string>& members) {
  return {name.span, fmt::format("{} has no member `{}`", description, name.text),
          suggest(name.text, members, members.empty() ? "" : "it has " + list_names(members, "and"))};
}

[[noreturn]] void no_member(const std::string& description, const Name& name, const std::vector<std::string>& members) {
  const Diagnostic missing = missing_member(description, name, members);
  mismatch(missing.span, missing.message, missing.help);
}

Value end_of(const Range& range, const Name& name) {
  for (const Side& side : sides) {
    if (side.bound && side.name == name.text) return {side.sign < 0 ? range.from : range.to};
  }
  no_member("a range", name, {"lower", "upper"});
}

/// Null where only the library knows them.
const MemberTable* members_of(MemberType type) {
  switch (type) {
    case MemberType::number:
    case MemberType::numbers:
      return &number_members();
    case MemberType::texts:
      return &text_members();
    case MemberType::table:
      return &table_members();
    case MemberType::laws:
      return nullptr;
  }
  broken_invariant("a member of no type");
}

}  // namespace

Value Evaluator::member_of_number(const Number& quantity, const Name& name) {
  const auto side = std::find_if(sides.begin(), sides.end(), [&](const Side& one) { return one.name == name.text; });
  if (side == sides.end()) no_member(quantity.dimension.describe(), name, Outline{&number_members()}.names());
  if (quantity.uncertainty && quantity.uncertainty->has_placeholder()) {
    fail(name.span,
         fmt::format("`solve` cannot give bounds while `.{}` is taken of something that its unknown enters", name.text),
         "take `.value`, `.lower` or `.upper` of every uncertain value in the equation, or of none");
  }
  if (quantity.leaves_doubt_out && side->bound) {
    fail(name.span,
         fmt::format("this has no `.{}`: it comes from a table of point values, which leaves out the doubt in the data",
                     name.text),
         "ask for the result on its own, as in `importance(s, item, t)`, `mean_life(fit)` or a stock's `demand`; or "
         "take `.value` to use it as it is");
  }
  Number result = quantity.without_doubt();
  result.leaves_doubt_out = false;
  if (!quantity.uncertainty || quantity.pending || !side->bound) return {result};
  const Bounds& bounds = quantity.uncertainty->bounds(Context(*this, name.span));
  result.value = bounds.*side->bound;
  result.bound_side = side->sign;
  if (bounds.confidence)
    note({"", fmt::format("`.{}` is a one-sided {:.6g}% bound ({}).", name.text, 100 * bounds.confidence->each_side(),
                          bounds.method)});
  for (const std::string& remark : bounds.notes) note({"", remark});
  return {result};
}

std::optional<Value> Evaluator::column_of(const Value& object, std::string_view name, Span name_span, Span span) {
  if (const auto* row = object.as<TableRow>())
    return row->table->cell(row->position, row->table->names->position_of(name, name_span), Context(*this, span));
  if (const auto* table = object.as<TablePtr>()) {
    // With no rows, a `for` has shown no columns either.
    if ((*table)->columns.empty()) return list({});
    return (*table)->column_list((*table)->names->position_of(name, name_span), Context(*this, span));
  }
  const Outline* outline = object.is_unknown() ? object.as<Unknown>()->outline.get() : nullptr;
  if (!outline || !outline->members->is_table) return std::nullopt;
  if (reach_ == Reach::never || (!outline->columns && outline->members->members.empty())) return Value{};
  try {
    (outline->columns ? outline->columns : std::make_shared<const ColumnNames>(outline->names()))
        ->position_of(name, name_span);
  } catch (const Failure& failure) {
    if (reach_ == Reach::surely) throw;
    diagnostics_.warn(name_span, failure.diagnostic.message, failure.diagnostic.help);
  }
  return Value{};
}

Value Evaluator::member_of(const Value& object, const Name& name, Span span) {
  if (std::optional<Value> column = column_of(object, name.text, name.span, span)) return std::move(*column);
  require_filled(object, span);
  if (const auto* date = object.as<Date>()) {
    const std::optional<double> part = date_part(date->seconds, name.text);
    if (!part) no_member("a date", name, Outline{&date_members()}.names());
    return number(*part);
  }
  if (const auto* items = object.items()) {
    spend(items->size(), span);
    std::vector<Value> results;
    results.reserve(items->size());
    for (const Value& item : *items) results.push_back(member_of(item, name, span));
    return list(std::move(results));
  }
  if (const auto* quantity = object.as<Number>()) return member_of_number(*quantity, name);
  if (const auto* range = object.as<RangePtr>()) return end_of(**range, name);

  const std::optional<Outline> outline = outline_of(object);
  if (object.is_unknown() && (!outline || reach_ == Reach::never)) return {};
  if (!outline) no_member(object.describe(), name, {});
  // What is taken for a number before it is known, such as a `max` or a sum with a time, may turn out to be a date.
  if (object.is_unknown() && outline->members == &number_members() && date_members().find(name.text, nullptr))
    return {};
  const auto model = object.model<Model>();
  if (const Member* member = outline->members->find(name.text, outline->fields.get())) {
    const auto get = [&] {
      const Context context(*this, span);
      return model->variation ? member_with_doubt(model, *member, context) : member->get(*model, context);
    };
    const Value value = model ? remember(model, "." + name.text, get) : Value{};
    const bool needs_outline = value.is_unknown() && !(member->type == MemberType::table && outline_of(value));
    return needs_outline && members_of(member->type) ? with_outline(value, {members_of(member->type)}) : value;
  }
  const std::vector<std::string> names = outline->names();
  if (std::find(names.begin(), names.end(), name.text) != names.end())
    return outline->fields ? outline->fields->find(name.text)->value : Value{};
  const std::string description = model ? model->describe() : std::string(outline->members->description);
  if (!object.is_unknown() || reach_ == Reach::surely) no_member(description, name, names);
  // The study may well run, since it may never come to this.
  const Diagnostic missing = missing_member(description, name, names);
  diagnostics_.warn(missing.span, missing.message, missing.help);
  return {};
}

Value Evaluator::on(const ast::Member& form, const Expr& whole, const Scope& scope) {
  return member_of(evaluate(*form.object, scope), form.name, whole.span);
}

}  // namespace rel::lang
