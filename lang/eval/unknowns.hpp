#pragma once

#include "lang/eval/arithmetic.hpp"

namespace rel::lang {

/// A number that has the unit of `value`, for checking units where the value itself is out of reach. Nothing if the
/// value has no one unit, or if that is not known.
std::optional<Value> stand_in_for(const Value& value);

/// Throws if the units of both sides are known and differ.
void require_same_unit(const Operand& left, const Operand& right, std::string_view verb);

}  // namespace rel::lang
