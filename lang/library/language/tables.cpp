#include "lang/library/language/tables.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "lang/eval/tables/value_hash.hpp"

namespace rel::lang {
namespace {

/// The expression of a row's cell, where it is written out.
const Expr* part_of(const Expr* row, std::size_t position, std::size_t width) {
  const auto* literal = row ? row->as<ast::List>() : nullptr;
  const bool written_out = literal && literal->items.size() == width && !literal->items[position]->as<ast::Generator>();
  const Expr* part = written_out ? literal->items[position].get() : width == 1 ? row : nullptr;
  return part && part->as<ast::ShownAs>() ? part->as<ast::ShownAs>()->operand.get() : part;
}

/// Only a name, a member, a column or a call says by itself what its value is.
std::string label_of(const Expr& part) {
  if (const auto* reference = part.as<ast::Reference>()) return reference->name;
  if (const auto* member = part.as<ast::Member>()) return member->name.text;
  if (const auto* call = part.as<ast::Call>()) return call->function.text;
  const auto* index = part.as<ast::Index>();
  return index && index->position->as<ast::Text>() ? index->position->as<ast::Text>()->value : "";
}

/// Comparing each with the first finds any mix of kinds or units, so that their order is a true one.
void require_one_kind(const Call& call, const std::vector<Value>& keys, std::string_view name) {
  const Span span = call.span(name);
  for (const Value& key : keys) {
    if (hash_of(key) && are_comparable(keys.front(), key) &&
        !(key.as<Number>() && (key.as<Number>()->uncertainty || std::isinf(key.as<Number>()->value))))
      continue;
    if (!apply(Operator::less, {keys.front(), span}, {key, span}).as<bool>())
      call.wrong_type(name, "numbers, texts or dates", key);
    if (key.as<Number>())
      require_exact(*key.as<Number>(), span, fmt::format("`{}` needs exact numbers", call.entry().name));
  }
}

template <class Key>
void order_by(RowPositions& order, const std::vector<Key>& keys, bool descending) {
  std::ranges::stable_sort(
      order, [&](std::uint32_t a, std::uint32_t b) { return descending ? keys[b] < keys[a] : keys[a] < keys[b]; });
}

void order_by(RowPositions& order, const std::vector<Value>& values, const Call& call, std::string_view name) {
  require_one_kind(call, values, name);
  std::vector<double> numbers;
  std::vector<std::string_view> texts;
  for (const Value& value : values) {
    if (const auto* text = value.as<std::string>()) texts.emplace_back(*text);
    if (const auto* quantity = value.as<Number>()) numbers.push_back(quantity->value);
    if (const auto* date = value.as<Date>()) numbers.push_back(date->seconds);
    if (const auto* flag = value.as<bool>()) numbers.push_back(*flag ? 1 : 0);
  }
  texts.empty() ? order_by(order, numbers, call.flag("descending")) : order_by(order, texts, call.flag("descending"));
}

RowPositions in_order(std::size_t size) {
  RowPositions order(size);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

/// A column with bounds is ranked by its point values.
std::vector<Value> point_values(const Value& column) {
  std::vector<Value> values = *column.items();
  for (Value& value : values) {
    if (value.as<Number>()) value = {value.as<Number>()->without_doubt()};
  }
  return values;
}

Value sort_table(const Call& call, const TableValue& table) {
  const std::vector<std::string> names = call.texts("by");
  if (names.empty()) mismatch(call.place(), "`sort` needs `by` for a table", "name a column, as in `by = \"price\"`");
  RowPositions order = in_order(table.size);
  for (auto name = names.rbegin(); name != names.rend() && !table.columns.empty(); ++name) {
    const Value column = table.column_list(table.names->position_of(*name, call.span("by")), call);
    const bool has_bounds = std::ranges::any_of(
        *column.items(), [](const Value& cell) { return cell.as<Number>() && cell.as<Number>()->uncertainty; });
    has_bounds ? order_by(order, point_values(column), call, "by") : order_by(order, *column.items(), call, "by");
  }
  return {table.with_rows(std::move(order))};
}

Value sort(const Call& call) {
  const Value& given = call.value("values");
  const auto is_unsettled = [](const std::optional<Given>& slot) { return slot && !slot->value.is_settled(); };
  if (std::ranges::any_of(call.fields().slots, is_unsettled)) {
    const std::optional<Outline> outline = outline_of(given);
    if (!outline || !outline->members->is_table) return {};
    if (outline->columns && call.has("by") && call.value("by").is_settled()) {
      for (const std::string& name : call.texts("by")) outline->columns->position_of(name, call.span("by"));
    }
    return with_outline({}, *outline);
  }
  if (const TablePtr table = table_in(given, call)) return sort_table(call, *table);
  if (!given.items() && !given.as<RangePtr>()) call.wrong_type("values", "a list or a table", given);
  const std::vector<Value> items = call.evaluator().elements(given, call.span("values"));
  if (!items.empty()) call.forbid({"by"}, "for a list that is not of rows");
  RowPositions order = in_order(items.size());
  order_by(order, items, call, "values");
  std::vector<Value> sorted;
  sorted.reserve(items.size());
  for (const std::uint32_t position : order) sorted.push_back(items[position]);
  return list(std::move(sorted));
}

Value unique(const Call& call) {
  const Span span = call.span("values");
  const Value all =
      call.value("values").items() ? call.value("values") : list(call.evaluator().elements(call.value("values"), span));
  call.evaluator().spend(all.items()->size(), span);
  require_one_kind(call, *all.items(), "values");
  std::vector<Value> kept;
  std::unordered_multimap<std::uint64_t, std::size_t> places;
  for (const Value& value : *all.items()) {
    const auto is_under = [&](std::uint64_t hash) {
      const auto [first, stop] = places.equal_range(hash);
      return std::any_of(first, stop, [&](const auto& place) {
        return *apply(Operator::equal, {kept[place.second], span}, {value, span}).template as<bool>();
      });
    };
    const ValueHash hash = *hash_of(value);
    if (is_under(hash.own) || (hash.neighbour != hash.own && is_under(hash.neighbour))) continue;
    places.emplace(hash.own, kept.size());
    kept.push_back(value);
  }
  return list(std::move(kept));
}

Value is_empty(const Call& call) {
  const Value& cell = call.value("x");
  if (cell.as<TablePtr>() || cell.as<TableRow>()) call.wrong_type("x", "a cell", cell);
  return {cell.as<EmptyCell>() || (cell.as<std::string>() && cell.as<std::string>()->empty())};
}

}  // namespace

std::vector<std::string> headings(const Call& call, const Expr* row, std::size_t width) {
  std::vector<std::string> names = call.texts("names");
  if (call.has("names") && names.size() != width)
    call.reject("names", fmt::format("there {} {} for {}", names.size() == 1 ? "is" : "are",
                                     counted(static_cast<double>(names.size()), "name"),
                                     counted(static_cast<double>(width), "value")));
  for (std::size_t i = names.size(); i < width; ++i) {
    const Expr* part = part_of(row, i, width);
    names.push_back(part ? part->span.flat_text() : std::to_string(i + 1));
  }
  return names;
}

std::vector<std::string> labels_for(const Call& call, const Expr* row, std::size_t width) {
  std::vector<std::string> labels = call.texts("names");
  for (std::size_t i = labels.size(); i < width; ++i) {
    const Expr* part = part_of(row, i, width);
    labels.push_back(part ? label_of(*part) : "");
  }
  return labels;
}

TablePtr table_in(const Value& value, const Context& context) {
  if (const auto* table = value.as<TablePtr>()) return *table;
  return value.items() ? table_of_rows(*value.items(), context) : nullptr;
}

void add_tables(Registry& registry) {
  registry.add_function(
      {"table",
       "A table. Rows of another table stay rows; a list is a row; and a single value stands beside a column for each "
       "`for` variable.",
       {{"rows", Type::formula, "`[a, b] for x in xs`, `row for row in t if ...`, or a list of rows", required},
        {"names", Type::texts, "the columns' headings; by default, their expressions"},
        {"across", Type::flag, "spread the values of the last `for` over the columns"}},
       "let pump = weibull(5 year, 1.8)\nreport { by_age = table([t as year, reliability(pump, t)] for t in [1, 2, 5] "
       "year) }",
       make_table,
       &table_members()});
  registry.add_function(
      {.name = "sort",
       .doc = "The list in rising order, or the table's rows in that of a column. Ties keep their order.",
       .parameters = {{"values", Type::any, "numbers, texts or dates; or a table", required},
                      {"by", Type::texts, "the table's column, or several, each for the ties of those before"},
                      {"descending", Type::flag, "in falling order"}},
       .example = "report { times = sort([3, 1, 2] h) }",
       .build = sort,
       .takes_unsettled = true,
       .doubt = Entry::Doubt::own});
  registry.add_function({.name = "unique",
                         .doc = "Each value once, in the order of first appearance.",
                         .parameters = {{"values", Type::list, "numbers, texts or dates", required}},
                         .example = "report { modes = unique([\"seal\", \"bearing\", \"seal\"]) }",
                         .build = unique,
                         .doubt = Entry::Doubt::own});
  registry.add_function({.name = "is_empty",
                         .doc = "True for an empty cell of a table. Any other use of one is an error.",
                         .parameters = {mapped("x", Type::any, "a cell, or a column")},
                         .example = "let pumps = read_table(\"pumps.csv\")\nreport { known = count(p for p in pumps if "
                                    "not is_empty(p.status)) }",
                         .build = is_empty,
                         .doubt = Entry::Doubt::own});
}

}  // namespace rel::lang
