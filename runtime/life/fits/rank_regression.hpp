#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/numerics/solvers.hpp"

namespace rel {

struct RankOptions {
  /// The distances that are made least are those in height on the paper, and not those in time.
  bool is_y_on_x = false;
  /// Benard's (rank - 0.3) / (units + 0.4), in place of the median of the rank's beta law.
  bool is_benard = false;
  /// Tied failures make one point, at the highest of their ranks.
  bool groups_ties = false;
};

/// Throws if the test or the options do not suit a rank regression.
void validate_ranks(const Test& test, const EstimateOptions& options, const RankOptions& ranks);

/// A straight line through the failures on their law's paper, at Johnson's adjusted ranks (1964).
class RankEstimate final : public BasicEstimate {
public:
  RankEstimate(const Test& test, const EstimateOptions& options, const RankOptions& ranks);

  /// Ages, with the share that has failed by each.
  const std::vector<Point>& points() const { return points_; }
  /// Of the points on the paper.
  double correlation() const { return line_.correlation; }

  Law law() const override { return law_; }
  Bounds bounds(const Target& target) const override;
  Draws draws(std::size_t count) const override;
  Account account() const override;

private:
  /// On the paper, x = location + spread * y.
  struct Line {
    double location = 0;
    double spread = 0;
    double correlation = 0;
  };

  Line line_through(const std::vector<Point>& points) const;
  Law law_of(const Line& line) const;
  bool has_pivots() const;
  const std::vector<Law>& pivotal_laws() const;
  const Estimate& by_likelihood() const;

  RankOptions ranks_;
  const LawFamily& family_;
  double reference_;
  std::vector<Point> points_;
  Line line_;
  Law law_;
  Lazy<std::vector<Law>> pivotal_laws_;
  Lazy<EstimatePtr> by_likelihood_;
};

}  // namespace rel
