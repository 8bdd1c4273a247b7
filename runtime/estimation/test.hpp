#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "runtime/estimation/observations.hpp"

namespace rel {

/// Failed units are not replaced (U), replaced (R) or repaired (M); the test stops at the last failure (N), at
/// failure r, or at time T.
enum class Scheme { NUN, NUr, NUT, NRr, NRT, NMr, NMT };

std::string_view scheme_name(Scheme scheme);

/// What is known of a test. Any part may be missing.
struct TestRecord {
  std::shared_ptr<const Observations> seen;
  std::optional<Scheme> scheme;
  std::optional<double> units;
  std::optional<double> duration;
  std::optional<double> failure_count;
  std::optional<double> total_time;
};

/// Observations, with the totals and the way the test was stopped.
struct Test {
  std::shared_ptr<const Observations> seen;
  std::optional<Scheme> scheme;
  /// The places on test, where failed units were replaced or repaired.
  std::optional<double> positions;
  /// False when only the number of failures and the total time are known.
  bool has_times = true;

  double failures = 0;
  double survivors = 0;
  /// Running time of all units, with failures found at inspections counted to the middle of their interval.
  double total_time = 0;
  double last_failure = 0;
  double first_survivor = 0;
  double last_survivor = 0;

  double units() const { return failures + survivors; }
  bool is_complete() const { return has_times && survivors == 0 && seen->intervals.empty(); }
  bool is_repaired() const { return scheme == Scheme::NMr || scheme == Scheme::NMT || (!has_times && !scheme); }
  bool is_renewed() const { return is_repaired() || scheme == Scheme::NRr || scheme == Scheme::NRT; }
  /// All survivors were stopped at one time, not before the last failure.
  bool has_one_stop() const;
  bool stopped_at_failure() const;
};

/// Completes a record and checks it against itself and its scheme.
Test make_test(const TestRecord& record);

/// The totals of observations that are known to be sound.
Test summarise(std::shared_ptr<const Observations> seen, std::optional<Scheme> scheme = {});

}  // namespace rel
