#pragma once

#include <cstddef>
#include <span>

#include "runtime/estimation/observations.hpp"

namespace rel {

/// The same observations in order of time, with equal rows merged and empty ones left out.
Observations merged(const Observations& seen);

/// Like `merged`. With intervals, times that differ only by rounding are made equal, as a sliver between one
/// inspection and the next would count as an overlap.
Observations aligned(const Observations& seen);

/// Times that were converted from different units may differ in their last digits.
bool is_same_time(double a, double b);

bool has_interval_failures(const Observations& seen);

/// True when any two failures are in the same interval or in a known order: no interval holds an exact failure or
/// overlaps another.
bool has_ordered_failures(const Observations& seen);

/// Like `merged`, with neighbouring survivors pooled at their mean time until about `groups` rows are left.
Observations condensed(const Observations& seen, std::size_t groups);

/// A time at which units failed or were withdrawn, and how many were on test just before.
struct RiskStep {
  double time;
  double at_risk;
  double failed;
  double withdrawn;
};

/// The steps of exact failures and survivors, in order of time. Units are at risk only above their `entries`, which are
/// in order too.
std::vector<RiskStep> risk_steps(const Observations& seen, std::span<const Counted> entries = {});

}  // namespace rel
