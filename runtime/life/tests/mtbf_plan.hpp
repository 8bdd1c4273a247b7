#pragma once

#include <vector>

#include "runtime/numerics/chance.hpp"

namespace rel {

/// A test that is to reject the MTBF `mtbf`, and accept `ratio` times it.
struct MtbfGoal {
  double mtbf = 0;
  double ratio = 0;
  /// The most that the chances may be of rejecting the longer MTBF, and of accepting the shorter.
  double producer_risk = 0.1;
  double consumer_risk = 0.1;
};

enum class Verdict { accept, reject, undecided };

/// When a test of a constant failure rate ends, by its failures and its total running time.
class MtbfPlan {
public:
  /// For a number of failures. The test is rejected if the last of them comes by `reject`, and accepted on reaching
  /// `accept`.
  struct Boundary {
    double reject = 0;
    double accept = 0;
  };
  struct Prospect {
    Chance accepted;
    double mean_duration = 0;
  };

  /// One for each number of failures from 0; one failure more rejects. It throws unless they make a plan.
  explicit MtbfPlan(std::vector<Boundary> boundaries);

  const std::vector<Boundary>& boundaries() const { return boundaries_; }
  double allowed_failures() const { return static_cast<double>(boundaries_.size() - 1); }
  double longest() const { return boundaries_.back().accept; }

  /// Exact, by carrying the Poisson count from each boundary to the next (Aroian, 1968).
  Prospect under(double mtbf) const;
  Verdict verdict(double failures, double total_time) const;

private:
  std::vector<Boundary> boundaries_;
};

/// The shortest plan of a set length that keeps both risks.
MtbfPlan fixed_length_plan(const MtbfGoal& goal);
/// A truncated sequential plan that keeps both true risks.
MtbfPlan sequential_plan(const MtbfGoal& goal);

}  // namespace rel
