#pragma once

// The runtime's public interface: laws, their indicators, and estimates from tests.
// Times are plain doubles in any one unit. Bad input throws rel::Error. Nothing here prints.
// Headers that this one does not include are internal, and may change.

#include "runtime/core/error.hpp"
#include "runtime/estimation/estimate.hpp"
#include "runtime/laws/indicator.hpp"
#include "runtime/laws/law.hpp"
