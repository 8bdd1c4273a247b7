#include "lang/eval/value.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/eval/doubt/uncertainty.hpp"
#include "lang/eval/model.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/report/report.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {

bool Number::needs_member() const { return uncertainty && !uncertainty->is_lenient(); }

bool Value::is_settled() const {
  if (const auto* quantity = as<Number>()) return !quantity->pending;
  if (const auto* inner = as<ListPtr>()) return (*inner)->settled;
  return !is_unknown();
}

std::string Value::describe() const {
  if (const auto* quantity = as<Number>()) return quantity->dimension.describe();
  if (const auto* sampled = as<Sampled>())
    return sampled->is_condition ? "a condition on drawn values" : "a drawn value";
  if (const auto* object = as<ModelPtr>()) return (*object)->describe();
  if (as<Exhibit>()) return "a picture";
  if (as<TablePtr>()) return "a table";
  if (as<TableRow>()) return "a row of a table";
  if (as<EmptyCell>()) return "an empty cell";
  if (as<Date>()) return "a date";
  return as<bool>()          ? "true or false"
         : as<std::string>() ? "a text"
         : as<RangePtr>()    ? "a range"
         : items()           ? "a list"
                             : "an expression";
}

Value list(std::vector<Value> items) {
  List made{std::move(items)};
  for (const Value& item : made.items) {
    const auto* inner = item.as<ListPtr>();
    made.size += inner ? std::max<std::size_t>((*inner)->size, 1) : 1;
    made.depth = std::max(made.depth, depth_of(item) + 1);
    made.settled = made.settled && item.is_settled();
  }
  check_limit(Limit::list_length, static_cast<double>(made.size), "this list is too long");
  check_limit(Limit::nesting, static_cast<double>(made.depth), "these lists are nested too deeply");
  return {std::make_shared<const List>(std::move(made))};
}

Value numbers(const std::vector<double>& values, Dimension dimension) {
  std::vector<Value> items;
  items.reserve(values.size());
  for (const double value : values) items.push_back(number(value, dimension));
  return list(std::move(items));
}

Value exhibit(Item item) { return {std::make_shared<const Item>(std::move(item))}; }

std::size_t depth_of(const Value& value) {
  if (const auto* inner = value.as<ListPtr>()) return (*inner)->depth;
  if (const auto* row = value.as<TableRow>()) return row->table->depth;
  return value.as<TablePtr>() ? (*value.as<TablePtr>())->depth : 0;
}

void require_filled(const Value& value, Span span) {
  const auto* cell = value.as<EmptyCell>();
  if (!cell) return;
  const Emptiness& about = *cell->about;
  fail(span,
       about.file_name.empty() ? about.message
                               : fmt::format("{}:{}: {}", about.file_name, cell->file_row, about.message),
       fmt::format("{}leave such rows out, as in `for row in t if not is_empty(row.x)`",
                   about.file_name.empty() ? "" : "fill the cell in, or "));
}

bool can_list(const Range& range) {
  const auto is_whole = [](double end) { return round_up(end) == round_down(end); };
  return range.step || (range.to.dimension.is_plain() && is_whole(range.from.value) && is_whole(range.to.value));
}

std::vector<Value> list_range(const Range& range) {
  if (!can_list(range))
    throw Error("this range is an interval, and cannot be listed", "give it a step, as in `0 h .. 1 day step 6 h`");
  const double step = range.step.value_or(1);
  const double first = range.step ? range.from.value : std::round(range.from.value);
  const double count = std::max(0.0, round_down((range.to.value - first) / step) + 1);
  check_limit(Limit::list_length, count, "this range is too long to list");
  std::vector<Value> items(static_cast<std::size_t>(count), Value{range.to});
  for (std::size_t i = 0; i < items.size(); ++i) {
    const double value = first + static_cast<double>(i) * step;
    if (!range.step || std::abs(value - range.to.value) > 1e-9 * std::abs(step))
      std::get<Number>(items[i].data).value = value;
  }
  return items;
}

void at_place(Span span, const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    fail(span, error.what(), error.help());
  }
}

}  // namespace rel::lang
