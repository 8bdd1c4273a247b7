#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/bounds/state_bounds.hpp"
#include "runtime/life/models/model_fit.hpp"

namespace rel {

/// A wider model of lives, as a source. It is fitted when it is first needed. Its states hold the parameters of its
/// `ModelForm`, and no law, as that may depend on conditions.
class ModelSource : public DataSource {
public:
  /// Of the options it takes those on bounds. It throws if they do not suit the model.
  ModelSource(ModelForm form, std::shared_ptr<const UnitRows> rows, const EstimateOptions& options);

  const ModelForm& form() const { return form_; }
  const UnitRows& rows() const { return *rows_; }
  const ModelFit& fit() const;
  double akaike() const;
  /// Its `method` is empty.
  Account explain() const;
  /// Whether its own bounds take long, and the corrected ones of a joint likelihood may stand in for them.
  bool has_quicker_bounds() const;

  Settings settings() const final { return {options_.confidence, options_.seed, options_.resamples}; }
  const SourceState* point() const final;
  std::optional<Bounds> bounds(Domain domain, const StateMeasure& measure) const final;
  StateDraws draws(std::size_t count, const DrawPurpose& purpose) const final;
  const SourceLikelihood* likelihood() const final;
  Repeater repeater() const final;

protected:
  virtual ModelFit make_fit() const { return fit_model(form_, rows_); }

private:
  /// `automatic` stands for the corrected root.
  BoundsMethod method() const;
  /// Whether the theory of likelihood ratios holds for the model.
  bool is_regular() const { return !form_.has_threshold && form_.population != Population::mixed; }
  const std::vector<Vector>& drawn_thresholds() const;

  ModelForm form_;
  std::shared_ptr<const UnitRows> rows_;
  EstimateOptions options_;
  double failures_;
  Lazy<ModelFit> fit_;
  Lazy<SourceState> point_;
  Lazy<std::vector<Vector>> drawn_thresholds_;
  Lazy<SourceLikelihood> likelihood_;
};

}  // namespace rel
