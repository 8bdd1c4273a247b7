#include "lang/eval/unknowns.hpp"

#include <algorithm>

namespace rel::lang {

std::optional<Value> stand_in_for(const Value& value) {
  const auto pending = [](Dimension dimension) { return Value{Number{1, dimension, true}}; };
  if (value.as<Number>()) return value;
  if (const auto* unknown = value.as<Unknown>(); unknown && unknown->dimension) return pending(*unknown->dimension);
  if (const auto* sampled = value.as<Sampled>(); sampled && !sampled->is_condition) return pending(sampled->dimension);
  const auto* items = value.items();
  if (!items || items->empty() || !items->front().as<Number>()) return std::nullopt;
  const Dimension dimension = items->front().as<Number>()->dimension;
  const auto fits = [&](const Value& item) {
    const auto* quantity = item.as<Number>();
    return quantity && quantity->dimension == dimension && !quantity->is_plain_zero();
  };
  return std::all_of(items->begin(), items->end(), fits) ? std::optional(pending(dimension)) : std::nullopt;
}

void require_same_unit(const Operand& left, const Operand& right, std::string_view verb) {
  const std::optional<Value> first = stand_in_for(left.value);
  const std::optional<Value> second = stand_in_for(right.value);
  if (first && second) common_dimension({*first, left.span}, {*second, right.span}, verb);
}

}  // namespace rel::lang
