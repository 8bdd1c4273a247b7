#pragma once

#include "runtime/laws/law.hpp"

namespace rel {

/// The sum of two independent lives whose reliabilities have no jumps after time zero. Each value takes a quadrature.
Law add_continuous(Law first, Law second);

/// The same law read from a table of Chebyshev pieces, good to about nine digits, so that it can enter further sums.
Law interpolated(Law law);

}  // namespace rel
