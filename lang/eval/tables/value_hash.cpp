#include "lang/eval/tables/value_hash.hpp"

#include <bit>

namespace rel::lang {
namespace {

ValueHash exactly(std::uint64_t hash) { return {hash, hash}; }

/// A class is 2^16 neighbouring doubles, and round numbers lie in the middle of theirs.
ValueHash nearly(double value) {
  constexpr std::uint64_t half_class = 1 << 15;
  constexpr std::uint64_t tolerance = 16;
  const std::uint64_t place = std::bit_cast<std::uint64_t>(value + 0.0) + half_class;
  const std::uint64_t own = place >> 16;
  const std::uint64_t below = (place - tolerance) >> 16;
  return {own, below != own ? below : (place + tolerance) >> 16};
}

}  // namespace

std::optional<ValueHash> hash_of(const Value& value) {
  if (const auto* text = value.as<std::string>()) return exactly(std::hash<std::string>{}(*text));
  if (const auto* flag = value.as<bool>()) return exactly(*flag ? 1 : 0);
  if (const auto* date = value.as<Date>()) return nearly(date->seconds);
  const auto* quantity = value.as<Number>();
  if (!quantity || quantity->pending || quantity->needs_member() || !quantity->has_value()) return std::nullopt;
  return nearly(quantity->value);
}

bool are_comparable(const Value& a, const Value& b) {
  const auto* first = a.as<Number>();
  const auto* second = b.as<Number>();
  if (!first || !second) return a.data.index() == b.data.index();
  return first->dimension == second->dimension || first->is_plain_zero() || second->is_plain_zero();
}

}  // namespace rel::lang
