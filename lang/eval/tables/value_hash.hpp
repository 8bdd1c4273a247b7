#pragma once

#include <cstdint>

#include "lang/eval/value.hpp"

namespace rel::lang {

/// Numbers that differ only by rounding are equal, so a value's equals may have one of two hashes.
struct ValueHash {
  std::uint64_t own = 0;
  /// The same as `own` unless the value lies at the edge of its class.
  std::uint64_t neighbour = 0;
};

/// For an exact number, a text, a date or a flag; nothing for any other value.
std::optional<ValueHash> hash_of(const Value& value);

/// Whether `==` can be asked of two values that have a hash.
bool are_comparable(const Value& a, const Value& b);

}  // namespace rel::lang
