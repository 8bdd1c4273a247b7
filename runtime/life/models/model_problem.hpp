#pragma once

#include "runtime/inference/likelihood_problem.hpp"
#include "runtime/life/models/model_coordinates.hpp"
#include "runtime/life/models/score_likelihood.hpp"
#include "runtime/life/models/watch_plan.hpp"

namespace rel {

/// Units under a `ModelForm`, in its `ModelCoordinates`. Its value is the whole log-likelihood, constants included.
class ModelProblem final : public LikelihoodProblem {
public:
  ModelProblem(const ModelForm& form, std::shared_ptr<const UnitRows> rows);

  const ModelForm& form() const;
  const ModelCoordinates& coordinates() const;
  const UnitRows& units() const;
  const WatchPlan& plan() const;
  /// The same, with its last coordinate kept within these limits.
  ModelProblem narrowed(double least, double most) const;
  /// Roughly the nanoseconds that one evaluation takes.
  double cost() const;

  const Region& region() const override { return region_; }
  Jet at(const Vector& point) const override;
  std::size_t rows() const override { return formula_rows_->size() + (scores_ ? scores_->rows() : 0); }
  /// The plan must have no obstacle, and the model no threshold.
  Replicators simulate(const Vector& truth) const override;
  std::shared_ptr<const LikelihoodProblem> moved(const Vector& peak, const Vector& nearby) const override;
  std::optional<Peak> runaway() const override;
  bool has_bent_contours() const override { return !form().is_one_law() || !form().conditions->steps.empty(); }
  double log_matching_prior(const Vector& point) const override { return coordinates().log_matching_prior(point); }

private:
  /// What all the problems of one test share.
  struct Setting;
  class Redrawn;

  /// With memory of its own, and with both sides of a fold.
  ModelProblem with_data(const UnitRows& rows) const;
  void assign(const UnitRows& rows);

  std::shared_ptr<const Setting> setting_;
  Region region_;
  /// Null unless it serves the model. The other rows are left to the formulas.
  std::shared_ptr<ScoreLikelihood> scores_;
  std::shared_ptr<UnitRows> formula_rows_;
  bool is_identified_ = true;
};

}  // namespace rel
