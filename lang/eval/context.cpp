#include "lang/eval/context.hpp"

#include <fmt/core.h>

#include "lang/eval/doubt/replay.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/eval/model.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/program/calendar.hpp"
#include "lang/report/numbers.hpp"

namespace rel::lang {
namespace {

Figure figure_of(const Number& number, const Context& context) {
  const double size = number.shown ? number.shown->size : 1;
  Figure figure{number.has_value() ? std::optional(number.value / size + 0.0) : std::nullopt,
                number.shown ? number.shown->name : number.dimension.unit_name()};
  if (std::isfinite(number.value) && std::isinf(*figure.value))
    fail(context.place(), fmt::format("this value is too large to show in {}", figure.unit));
  if (number.bound_side != 0) figure.rounding = number.bound_side < 0 ? Rounding::down : Rounding::up;
  if (!number.uncertainty) return figure;
  try {
    figure.bounds = number.uncertainty->bounds(context);
  } catch (const Failure& failure) {
    if (number.needs_member()) throw;
    context.note("", fmt::format("The doubt in the trend is not shown: {}.", failure.diagnostic.message));
    return figure;
  }
  figure.bounds->lower /= size;
  figure.bounds->upper /= size;
  for (const std::string& remark : figure.bounds->notes) context.note("", remark);
  return figure;
}

}  // namespace

std::uint64_t Context::seed() const { return evaluator_.seed(); }

const FileProvider& Context::files() const { return evaluator_.program().files(); }

bool Context::defers() const { return evaluator_.defer(); }

Value Context::costly(Dimension dimension, bool uncertain, const std::function<Value()>& compute) const {
  if (!defers()) return compute();
  return {Number{1, dimension, true, nullptr, uncertain ? pending_doubt() : nullptr}};
}

UncertaintyPtr Context::pending_doubt() {
  static const auto some_bounds = std::make_shared<const Uncertainty>(Span{}, OnlyBounds{}, [] { return Bounds{}; });
  return some_bounds;
}

Replay* Context::replay() const { return evaluator_.replay(); }

Value Context::uncertain(double value, Dimension dimension, std::function<Bounds()> find_bounds) const {
  return uncertain_number(value, dimension,
                          std::make_shared<Uncertainty>(place_, OnlyBounds{}, std::move(find_bounds)));
}

void Context::note(std::string topic, std::string text) const { evaluator_.note({std::move(topic), std::move(text)}); }

void Context::note_on_file(std::string file_name, std::string text) const {
  evaluator_.note({std::move(file_name), std::move(text), true});
}

void Context::warn(Span span, std::string message, std::string help) const {
  evaluator_.warn(span, std::move(message), std::move(help));
}

Item Context::present_element(const Value& value) const {
  const auto* cell = value.as<EmptyCell>();
  if (!cell) return present(value);
  return cell->about->shown.empty() ? Item{Blank{}} : Item{cell->about->shown};
}

Item Context::present(const Value& value) const {
  require_filled(value, place_);
  if (const auto* date = value.as<Date>()) return {date_text(date->seconds)};
  if (const auto* table = value.as<TablePtr>()) return {(*table)->shown(*this)};
  if (value.as<TableRow>()) return {table_of_rows({value}, *this)->shown(*this)};
  if (const auto* quantity = value.as<Number>()) return {figure_of(*quantity, *this)};
  if (const auto* flag = value.as<bool>()) return {*flag};
  if (const auto* text = value.as<std::string>()) return {*text};
  if (const auto* shown = value.as<Exhibit>()) return **shown;
  if (const auto* model = value.as<ModelPtr>()) {
    if (const std::optional<Value> elements = (*model)->listed(*this)) return present(*elements);
    warn_if_varies(**model, *this);
    return {(*model)->summary(*this)};
  }
  if (const auto* range = value.as<RangePtr>()) {
    if (can_list(**range)) return present(list(list_range(**range)));
    const Item from = present({(*range)->from});
    const Item to = present({(*range)->to});
    return {Summary{fmt::format("{} .. {}", brief(from), brief(to)), {{"lower", from}, {"upper", to}}}};
  }
  std::vector<Item> items;
  if (const auto* values = value.items()) {
    if (const TablePtr table = table_of_rows(*values, *this)) return {table->shown(*this)};
    items.reserve(values->size());
    for (const Value& item : *values) items.push_back(present_element(item));
  }
  return {std::move(items)};
}

}  // namespace rel::lang
