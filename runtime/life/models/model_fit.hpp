#pragma once

#include "runtime/life/models/model_problem.hpp"

namespace rel {

/// The parameters of a model that make its rows likeliest.
struct ModelFit {
  Fit fit;
  /// A threshold is at 0, or the share of a limited population at 1.
  bool is_on_edge = false;

  const ModelProblem& problem() const { return static_cast<const ModelProblem&>(*fit.problem); }
  double log_likelihood() const { return fit.peak.jet.value; }
  /// The parts of a mixture come by rising scale.
  Vector parameters_at(const Vector& point) const;
  Vector parameters() const { return parameters_at(fit.peak.at); }
};

/// It throws the explanation when there is no such fit.
ModelFit fit_model(const ModelForm& form, const std::shared_ptr<const UnitRows>& rows);

/// For a model that `is_one_law`. Nothing if it has no maximum.
std::optional<ModelFit> fit_one_law(const ModelForm& form, UnitRows rows);

/// The peak that Newton's method reaches from these parameters, if it is a sound one.
std::optional<ModelFit> climb_from(const ModelProblem& problem, const Vector& parameters);

// Each of these throws when there is no fit.
ModelFit fit_threshold(const ModelProblem& problem);
ModelFit fit_mixture(const ModelProblem& problem);

/// Keeps the likelier.
inline void keep_better(std::optional<ModelFit>& best, std::optional<ModelFit> other) {
  if (other && (!best || other->log_likelihood() > best->log_likelihood() + 1e-9)) best = std::move(other);
}

}  // namespace rel
