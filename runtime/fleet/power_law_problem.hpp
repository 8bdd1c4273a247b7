#pragma once

#include "runtime/fleet/repair_process.hpp"
#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

/// Failures at a Weibull rate, over stretches of age. With t in units of a reference age, the parameters are the shape
/// a and b = a log(scale), and the whole log-likelihood is
///
///   n (log a - b - log reference) + (a - 1) sum of log t - exp(-b) sum over stretches of (to^a - from^a)
class PowerLawProblem final : public LikelihoodProblem {
public:
  /// At the virtual ages that these repairs give. Only minimal ones can be simulated, and the history must then outlive
  /// the problem.
  PowerLawProblem(const History& history, Repair repair, double age_kept);

  /// Nothing if the likelihood has no maximum.
  static std::optional<Fit> fit(const History& history, Repair repair = Repair::minimal, double age_kept = 1);
  /// The scale and the shape.
  Vector parameters_at(const Vector& point) const;

  const Region& region() const override;
  Jet at(const Vector& point) const override;
  std::size_t rows() const override { return edges_.size(); }
  Replicators simulate(const Vector& truth) const override;
  std::optional<Peak> runaway() const override { return failures_ > 0 ? std::nullopt : std::optional(Peak{}); }
  double log_matching_prior(const Vector& point) const override;

private:
  /// The end of some stretches, or with a negative weight their start.
  struct Edge {
    double log_age;
    double weight;
  };
  class Redrawn;

  void gather(const History& history, Repair repair, double age_kept);
  /// The sum over the stretches, in the shape.
  Dual<1> exposure(double shape) const;

  const History* history_;
  bool stops_at_failures_;
  double log_reference_ = 0;
  double failures_ = 0;
  double sum_of_logs_ = 0;
  std::vector<Edge> edges_;
};

}  // namespace rel
