#pragma once

#include "lang/library/life_data/factors.hpp"
#include "runtime/life/models/model_source.hpp"

namespace rel::lang {

/// A wider model as a study declares it. A fit that fails is an error of that declaration, whichever result needed it.
class DeclaredModel final : public ModelSource, public Citable, public std::enable_shared_from_this<DeclaredModel> {
public:
  DeclaredModel(ModelForm form, std::shared_ptr<const UnitRows> rows, const EstimateOptions& options,
                std::shared_ptr<const TestModel> from, std::optional<BoundFactors> factors, const Call& call);

  std::string label() const override { return label_of(name_, "estimate", place_); }
  void cite(const Context& context) const override;

  const TestModel& from() const { return *from_; }
  const std::optional<BoundFactors>& factors() const { return factors_; }
  /// "weibull law with a threshold"
  std::string title() const;

  Sources sources() const { return Sources(shared_from_this()); }
  /// At a value of each factor.
  Life life(std::span<const double> values = {}) const;
  /// A law of the family that the model is built on.
  Life part(std::size_t index) const;
  /// For pictures, whose many points cannot each wait for calibrated bounds.
  Figure quick_figure(const Life& of, const Indicator& indicator) const;

private:
  ModelFit make_fit() const override;
  Life life_from(std::function<Law(const Vector&)> law_of, Family family) const;

  std::shared_ptr<const TestModel> from_;
  std::optional<BoundFactors> factors_;
  std::string name_;
  Span place_;
  Lazy<Account> account_;
};

/// A model without factors, on `paper` or on that of its family.
Chart paper_of_model(const DeclaredModel& model, const Paper* paper);
/// The conditions on one paper, and life against each stress.
Summary pictures_of_factors(const DeclaredModel& model);

}  // namespace rel::lang
