#pragma once

#include <span>
#include <vector>

#include "runtime/numerics/dual.hpp"

namespace rel {

/// Times with their counts, padded with counts of zero to a multiple of `lane_group`.
struct TimeColumn {
  /// In units of the reference time, until `Terms::transform` changes them.
  std::vector<double> x;
  std::vector<double> weights;
};

struct FailureColumn : TimeColumn {
  double count = 0;
  /// For a family whose failures enter only through these, which its `Terms::summarise` sets.
  double sum_x = 0;
  double sum_log_x = 0;
};

/// A family's log-likelihood over whole columns, at the coordinates (a, b), without the parts that no parameter enters.
/// Every family has such terms from its formulas. Those below are fast paths that give the same values.
class Terms {
public:
  virtual ~Terms() = default;

  /// Work that is done once for a sample.
  virtual void transform(std::span<double> /*times*/) const {}
  virtual void summarise(FailureColumn& /*failures*/) const {}

  virtual Dual<2> failures(double a, double b, const FailureColumn& column) const = 0;
  virtual Dual<2> survivors(double a, double b, std::span<const double> x, std::span<const double> weights) const = 0;

  /// For a family in which z = a log(t) - b has a fixed law: the weighted sum of the log-density or the log-reliability
  /// of z at `scores`, with each row's weighted derivatives.
  using ScoreSum = double (*)(bool of_failures, std::span<const double> scores, const double* weights, double* slopes,
                              double* bends);
  /// Null unless the family has one.
  virtual ScoreSum score_sum() const { return nullptr; }
};

const Terms& weibull_terms();
const Terms& lognormal_terms();
const Terms& normal_terms();
const Terms& dm_terms();
const Terms& dn_terms();
const Terms& gamma_terms();

}  // namespace rel
