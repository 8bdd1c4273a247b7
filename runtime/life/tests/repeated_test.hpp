#pragma once

#include <vector>

#include "runtime/laws/law.hpp"
#include "runtime/life/tests/inspections.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

/// How a test's units were watched and stopped, apart from how long they lived.
struct TestDesign {
  enum class Stop { at_failure, at_times, renewed_to_failure, renewed_to_time };

  /// The test must be one that `can_repeat`.
  explicit TestDesign(const Test& test);

  Stop stop = Stop::at_failure;
  double units = 0;
  double failures = 0;
  /// When the survivors were withdrawn, in order. In a test stopped at a failure, only those withdrawn before it.
  std::vector<Counted> withdrawals;
  /// Where units were withdrawn only as others failed: how many at each failure but the last.
  std::vector<double> withdrawn_at_failure;
  /// A failed unit would have been withdrawn at some later time. These are the Kaplan-Meier chances that a unit is
  /// still watched after each withdrawal, and for each failed unit the first withdrawal that it could have met.
  std::vector<double> still_watched;
  std::vector<std::size_t> first_possible;
  /// Stretches within which a failure is only found at the end.
  std::vector<Inspected> inspections;
  /// A sentence on what had to be assumed beyond the records, if anything.
  std::string_view assumption;
};

/// Runs a test again on units of a given law.
class RepeatedTest {
public:
  /// With `tabulate`, lives come from a table of the law that is good to about a thousandth, and much faster.
  RepeatedTest(const TestDesign& design, Law law, bool tabulate);

  void run(Stream& stream, Observations& seen) const;

private:
  double life_at(double gathered_hazard) const;
  void run_to_failure(Stream& stream, Observations& seen) const;
  void run_to_times(Stream& stream, Observations& seen) const;
  void run_with_renewal(Stream& stream, Observations& seen) const;
  /// The index of the inspection that finds a failure at `time`, unless it is seen at once.
  std::optional<std::size_t> inspection_finding(double time) const;
  void hide_between_inspections(Observations& seen) const;

  const TestDesign& design_;
  Law law_;
  bool reaches_below_zero_;
  std::vector<double> log_lives_;
  std::vector<double> withdrawal_hazards_;
};

/// Draws as many units as the sample has, with replacement.
class Resampler {
public:
  explicit Resampler(const Observations& seen);

  void run(Stream& stream, Observations& seen) const;

private:
  Observations rows_;
  std::vector<double> counts_;
  double units_ = 0;
  /// The row of each unit, when there are few enough to list.
  std::vector<std::uint32_t> row_of_unit_;
};

}  // namespace rel
