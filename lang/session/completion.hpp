#pragma once

#include "lang/session/session.hpp"

namespace rel::lang {

/// The words that may follow `before`, the text of an entry so far: members after a dot, choices after `field =`,
/// fields in a block, and otherwise names, functions, kinds and units.
std::vector<std::string> words_after(const std::string& before, const Session& session);

}  // namespace rel::lang
