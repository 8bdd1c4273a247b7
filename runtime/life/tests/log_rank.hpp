#pragma once

#include "runtime/life/tests/unit_rows.hpp"

namespace rel {

struct LogRank {
  /// Two-sided.
  double chance = 1;
  /// The first group's failures, and those that it would expect if both groups had one law.
  double seen = 0;
  double expected = 0;
  /// The lesser of the two groups' expected failures.
  double least_expected = 0;
};

/// Mantel's test (1966), with the hypergeometric variance. Failures found at one inspection count as tied.
LogRank log_rank(const UnitRows& first, const UnitRows& second);

}  // namespace rel
