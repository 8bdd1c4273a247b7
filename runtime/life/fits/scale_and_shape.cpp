#include <fmt/core.h>

#include "runtime/core/lazy.hpp"
#include "runtime/inference/bounds/bootstrap.hpp"
#include "runtime/inference/bounds/calibration.hpp"
#include "runtime/inference/bounds/draws.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/bounds/wald.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/tests/inspections.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Maximum likelihood over both parameters.
class FreeShape final : public BasicEstimate, public FittedEstimate {
public:
  FreeShape(const Test& test, const EstimateOptions& options)
      : BasicEstimate(test, options),
        fit_(*options.law, test),
        method_(chosen_bounds(test, options)),
        law_(make_law(fit_.form())) {}

  Law law() const override { return law_; }
  SourceLikelihood likelihood() const override { return likelihood_of(fit_, test(), options().bounds); }

  Bounds bounds(const Target& asked) const override {
    Target target = asked;
    const bool may_be_negative =
        target.parameter == Target::Parameter::scale ||
        (target.indicator && !target.indicator->age &&
         (target.indicator->is_quantile() || target.indicator->kind == Indicator::Kind::mean_life));
    if (reaches_below_zero() && may_be_negative) target.domain = Domain::real;

    BoundsMethod method = method_;
    if (method == BoundsMethod::exact || method == BoundsMethod::handbook) {
      if (const auto closed = normal_bounds(test(), law_->form(), method, target, level()))
        return labelled(*closed, bounds_name(method));
      method =
          test().failures <= many_failures && can_repeat(test()) ? BoundsMethod::calibrated : BoundsMethod::profile;
    }
    if (method == BoundsMethod::bootstrap) {
      return labelled(percentiles(target, resamples()), bounds_name(method), redraw_notes(refits().redraws));
    }
    Redraws redraws;
    const auto bound = [&](double sign) {
      Quantity quantity = quantity_of(target, sign, fit_.problem());
      // The coordinates of a law of positive times hold the logarithm of its scale within 600.
      if (!reaches_below_zero() && target.domain != Domain::real) quantity.ceiling = 590;
      return target.value_of_score(sign * upper_bound(quantity, method, redraws));
    };
    const Interval range{bound(-1), bound(1)};
    return labelled(range, bounds_name(method), redraw_notes(redraws));
  }

  Draws draws(std::size_t count) const override {
    const auto points = std::make_shared<const std::vector<Vector>>(drawn_parameters(count));
    return {1, [this, points](std::size_t index, std::size_t /*set*/) {
              return fit_.problem().law((*points)[index % points->size()]);
            }};
  }

  Account account() const override {
    Account account{"maximum likelihood"};
    explain_bounds(test(), options(), account);
    if (test().failures <= 2) {
      account.warnings.push_back(
          fmt::format("{} little about the shape; give `shape` if it is known from similar equipment",
                      test().failures == 1 ? "one failure says" : "two failures say"));
    }
    if (reaches_below_zero() && law_->failed_by(0).yes > 0.05) {
      account.warnings.push_back(fmt::format(
          "the fitted {} law gives {:.0f}% of the units a negative life; another law would suit these data better",
          family_of(*law_).name, 100 * law_->failed_by(0).yes));
    }
    return account;
  }

private:
  bool reaches_below_zero() const { return family_of(*law_).reaches_below_zero; }

  double upper_bound(const Quantity& quantity, BoundsMethod method, Redraws& redraws) const {
    const Fit& fit = fit_.fit();
    const double centre = quantity.at(fit.peak.at);
    if (std::isinf(centre)) return centre;
    if (method == BoundsMethod::wald) return wald_bound(fit, quantity, normal_quantile(level()));
    if (method == BoundsMethod::profile)
      return std::max(centre, profile_bound(fit, quantity, normal_quantile(level())).value);
    return std::max(centre, calibrated_bound(fit, quantity, level(), {resamples(), options().seed}, redraws));
  }

  const Refits& refits() const {
    return refits_.get([&] { return bootstrap(fit_.fit(), {resamples(), options().seed}); });
  }

  std::vector<Vector> drawn_parameters(std::size_t count) const {
    // A walk takes some hundred thousand steps, so it goes over pooled survivors.
    constexpr std::size_t groups_of_survivors = 512;
    if (method_ == BoundsMethod::bootstrap) return refits().parameters;
    Stream stream(derived_seed(options().seed, 0), 0);
    if (method_ == BoundsMethod::wald || test().failures > 5 * many_failures)
      return normal_draws(fit_.fit(), count, stream);
    return likelihood_draws(
        {std::make_shared<LifeTestProblem>(fit_.problem().condensed(groups_of_survivors)), fit_.fit().peak}, count,
        stream);
  }

  LifeFit fit_;
  BoundsMethod method_;
  Law law_;
  Lazy<Refits> refits_;
};

}  // namespace

EstimatePtr estimate_scale_and_shape(const Test& test, const EstimateOptions& options) {
  return std::make_shared<FreeShape>(test, options);
}

}  // namespace rel
