#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/laws/families/diffusion.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/fits/life_fit.hpp"
#include "runtime/life/tests/grouping.hpp"

namespace rel {
namespace {

/// The procedure of the DSTU draft standard on estimating reliability from few failures, for the DM and DN laws.
class Standard final : public BasicEstimate {
public:
  Standard(const Test& test, const EstimateOptions& options)
      : BasicEstimate(test, options), shape_(options.shape.value_or(0)) {
    if (!options.shape) {
      const LawForm form = LifeFit(*options.law, test).form();
      scale_ = form.scale;
      shape_ = form.shape;
    }
    if (test.failures == 0) {
      account_.method = "the standard's rule for no failures";
      scale_ = lower_scale_without_failures(level()) / factor(1 - level(), shape_);
      account_.assumptions.emplace_back(
          "With no failures, the standard's point value and upper bound follow from its lower bound by convention, not "
          "from the data.");
    } else if (test.is_repaired()) {
      account_.method = "the standard's rule for repaired items";
      scale_ = test.total_time / test.failures / make_law({*options.law, 1, shape_})->mean();
    } else if (test.failures > 6) {
      account_.method = "the standard's rule for more than six failures (maximum likelihood)";
      if (options.shape) scale_ = likelihood_scale();
    } else {
      estimate_from_few_failures();
    }
    account_.assumptions.push_back(shape_assumption());
  }

  Law law() const override { return make_law({*options().law, scale_, shape_}); }
  Account account() const override { return account_; }

  Bounds bounds(const Target& target) const override {
    Interval range{infinity, -infinity};
    for (const double scale_level : {1 - level(), level()}) {
      for (const double shape_level : {1 - level(), level()}) {
        const double score = target.score(make_law({*options().law, scale_at(scale_level), shape_at(shape_level)}));
        range = {std::min(range.lower, score), std::max(range.upper, score)};
      }
    }
    // Around the peak of a density the corners can all lie below the estimate's own value.
    const double centre = target.score(law());
    return labelled(
        {target.value_of_score(std::min(range.lower, centre)), target.value_of_score(std::max(range.upper, centre))},
        "standard");
  }

  /// The scale follows its bounds' formula. The shape moves with it in one set and against it in the other, so that
  /// the percentiles of the two sets are the four corners.
  Draws draws(std::size_t count) const override {
    const std::size_t sets = shape_at(0.1) < shape_at(0.9) ? 2 : 1;
    return {sets, [this, count](std::size_t index, std::size_t set) {
              const double p = (static_cast<double>(index) + 0.5) / static_cast<double>(count);
              const double shape_level = options().shape ? static_cast<double>(set) : set == 0 ? p : 1 - p;
              return make_law({*options().law, scale_at(p), shape_at(shape_level)});
            }};
  }

private:
  /// The p-quantile of the law with scale 1: the standard's K(U(p), v) or X(p, v).
  double factor(double p, double shape) const { return make_law({*options().law, 1, shape})->quantile(Chance::of(p)); }

  double scale_at(double p) const { return scale_ * factor(p, shape_ / std::sqrt(std::max(1.0, test().failures))); }

  double shape_at(double p) const {
    if (!options().shape)
      return shape_ * diffusion_factor(normal_quantile(p), std::sqrt((1 + 2 * square(shape_)) / (2 * test().failures)));
    const Interval range = options().shape_range.value_or(Interval{shape_, shape_});
    return p < 0.5 ? range.lower : range.upper;
  }

  double lower_scale_without_failures(double confidence) const {
    const Chance survives = chance_from_log(std::log((1 - confidence) / 2) / test().survivors);
    return test().last_survivor / factor(survives.no, shape_at(1));
  }

  double likelihood_scale() const { return LifeFit(*options().law, test(), shape_).form().scale; }

  void estimate_from_few_failures() {
    const bool singly = !test().is_renewed() && test().has_one_stop();
    account_.method = fmt::format("the standard's rule for few failures, {} censored", singly ? "singly" : "multiply");
    double sum = 0;
    double points = 0;
    double alive = 1;
    const auto add_points = [&](double time, double count) {
      if (alive <= 0 || alive >= 1) return;
      sum += count * time / factor(1 - alive, shape_);
      points += count;
    };
    for (const RiskStep& step : risk_steps(*test().seen)) {
      for (int failed = 0; failed < step.failed; ++failed) {
        alive *= 1 - 1 / (step.at_risk - failed);
        add_points(step.time, 1);
      }
      if (!singly && step.withdrawn > 0) add_points(step.time, step.withdrawn);
    }
    if (points == 0) {
      throw Error("the standard's rule for few failures needs a unit that outlived the first failure",
                  "use `method = likelihood` with `shape`", "from");
    }
    scale_ = sum / points;
    if (const double ratio = scale_ / likelihood_scale(); ratio > 1.5 || ratio < 1 / 1.5) {
      account_.warnings.push_back(
          fmt::format("the standard's scale, {:.6g}, is far from the likelihood estimate, {:.6g}; "
                      "for a decision, prefer `method = likelihood`",
                      scale_, scale_ / ratio));
    }
  }

  std::string shape_assumption() const {
    if (!options().shape)
      return "Bounds are the least and greatest values over the standard's bounds on scale and shape.";
    if (shape_at(0) == shape_at(1))
      return fmt::format("The shape {:.4g} is taken as known, and the bounds do not allow for doubt in it.", shape_);
    return fmt::format("The shape {:.4g} is taken as known to lie from {:.4g} to {:.4g}.", shape_, shape_at(0),
                       shape_at(1));
  }

  double scale_ = 0;
  double shape_;
  Account account_;
};

}  // namespace

EstimatePtr estimate_by_standard(const Test& test, const EstimateOptions& options) {
  return std::make_shared<Standard>(test, options);
}

}  // namespace rel
