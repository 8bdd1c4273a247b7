#pragma once

#include <optional>
#include <string_view>

#include "runtime/life/models/factors.hpp"

namespace rel::lang {

/// What a header says of its degrees, if it is that of temperatures.
std::optional<Degrees> stated_degrees(std::string_view header);
/// Whether it surely is: `Temp (K)`, and not `Cost (K)`.
bool names_temperature(std::string_view header);

}  // namespace rel::lang
