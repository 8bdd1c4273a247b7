#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rel::lang {

/// The name that `wrong` is most likely a misspelling of, or none if all are too far. Case is ignored,
/// a swap of two neighbouring characters is one edit, and the earlier name wins a tie.
std::optional<std::string> nearest_name(std::string_view wrong, const std::vector<std::string>& names);

}  // namespace rel::lang
