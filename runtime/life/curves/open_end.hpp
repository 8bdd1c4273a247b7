#pragma once

#include "runtime/laws/tabulated.hpp"

namespace rel {

// The two extremes of how a curve may go on, when it ends with units still working.

/// Those units all fail as soon as the curve ends.
Law failing_at_once(std::vector<Tabulated::Knot> knots);

/// Those units never fail.
Law lasting_for_ever(std::vector<Tabulated::Knot> knots);

}  // namespace rel
