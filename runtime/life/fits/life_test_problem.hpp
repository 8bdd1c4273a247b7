#pragma once

#include "runtime/estimation/test.hpp"
#include "runtime/inference/likelihood_problem.hpp"
#include "runtime/life/fits/life_likelihood.hpp"

namespace rel {

/// A life test under one family of laws. Its parameters are the family's coordinates (a, b); or, when the shape is
/// known, the logarithm of the scale over the reference time.
class LifeTestProblem final : public LikelihoodProblem {
public:
  LifeTestProblem(const LawFamily& family, const Test& test, std::optional<double> known_shape);

  /// The same data, with the shape fitted too.
  LifeTestProblem with_free_shape() const;
  /// With neighbouring survivors pooled until about `groups` rows are left.
  LifeTestProblem condensed(std::size_t groups) const;

  /// The mean time of the failures.
  double reference() const;
  const LifeLikelihood& likelihood() const { return *likelihood_; }
  const Observations& seen() const { return *seen_; }
  /// The family's coordinates (a, b) at these parameters.
  Vector coordinates_at(const Vector& parameters) const;
  LawForm form(const Vector& parameters) const;
  Law law(const Vector& parameters) const { return make_law(form(parameters)); }

  const Region& region() const override { return region_; }
  Jet at(const Vector& parameters) const override;
  std::size_t rows() const override { return likelihood_->rows(); }
  /// The test must be one that `can_repeat`.
  Replicators simulate(const Vector& truth) const override;
  Replicators resample() const override;
  std::shared_ptr<const LikelihoodProblem> moved(const Vector& peak, const Vector& nearby) const override;
  std::optional<Peak> runaway() const override;
  bool is_pivotal() const override;
  double stride() const override;
  double log_matching_prior(const Vector& parameters) const override;

private:
  /// What all the problems of one test share.
  struct Setting;
  class Redrawn;

  LifeTestProblem with_data(std::shared_ptr<const Observations> seen) const;

  std::shared_ptr<const Setting> setting_;
  const Coordinates* coordinates_;
  std::optional<double> shape_;
  Region region_;
  std::shared_ptr<const Observations> seen_;
  std::shared_ptr<LifeLikelihood> likelihood_;
};

/// False when one moment can explain every failure, so that an ever narrower law fits ever better.
bool has_spread_failures(const Observations& seen);

}  // namespace rel
