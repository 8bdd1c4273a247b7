#pragma once

#include "lang/program/entry.hpp"

namespace rel::lang {

/// Every kind and function that is built in. It never changes once it is made, so all sessions share it.
const Registry& built_ins();

}  // namespace rel::lang
