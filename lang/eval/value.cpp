#include "lang/eval/value.hpp"

#include <algorithm>

#include "lang/eval/doubt/uncertainty.hpp"
#include "lang/eval/model.hpp"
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
  if (const auto* shown = as<Exhibit>()) return (*shown)->as<Table>() ? "a table" : "a picture";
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
    if (inner) made.depth = std::max(made.depth, (*inner)->depth + 1);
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
