#include <fmt/core.h>

#include "runtime/core/lazy.hpp"
#include "runtime/inference/bounds/bootstrap.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Maximum likelihood over both parameters.
class ScaleAndShape final : public BasicEstimate {
public:
  ScaleAndShape(const Test& test, const EstimateOptions& options)
      : BasicEstimate(test, options),
        fit_(*options.law, test),
        method_(chosen_bounds(test, options)),
        law_(fit_.coordinates().law(fit_.peak.at)) {}

  Law law() const override { return law_; }

  Bounds bounds(const Target& asked) const override {
    Target target = asked;
    const bool may_be_negative =
        target.parameter == Target::Parameter::scale ||
        (target.indicator && !target.indicator->age &&
         (target.indicator->is_quantile() || target.indicator->kind == Indicator::Kind::mean_life));
    if (options().law == Family::normal && may_be_negative) target.domain = Domain::real;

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
      const Score score = [&](Theta at) { return sign * target.score(fit_.coordinates().law(at)); };
      return target.value_of_score(sign * greatest(score, method, redraws));
    };
    const Interval range{bound(-1), bound(1)};
    return labelled(range, bounds_name(method), redraw_notes(redraws));
  }

  Draws draws(std::size_t count) const override {
    if (method_ == BoundsMethod::bootstrap) return refits().as_draws();
    const bool is_normal = method_ == BoundsMethod::wald || test().failures > 5 * many_failures;
    auto points = std::make_shared<const std::vector<Theta>>(is_normal ? normal_points(count) : pivotal_points(count));
    return {
        1, [this, points](std::size_t index, std::size_t /*set*/) { return fit_.coordinates().law((*points)[index]); }};
  }

  Account account() const override {
    Account account{"maximum likelihood"};
    explain_bounds(test(), options(), account);
    if (test().failures <= 2) {
      account.warnings.push_back(
          fmt::format("{} little about the shape; give `shape` if it is known from similar equipment",
                      test().failures == 1 ? "one failure says" : "two failures say"));
    }
    if (options().law == Family::normal && law_->failed_by(0).yes > 0.05) {
      account.warnings.push_back(fmt::format(
          "the fitted normal law gives {:.0f}% of the units a negative life; another law would suit these data better",
          100 * law_->failed_by(0).yes));
    }
    return account;
  }

private:
  double greatest(const Score& score, BoundsMethod method, Redraws& redraws) const {
    const double centre = score(fit_.peak.at);
    if (std::isinf(centre)) return centre;
    if (method == BoundsMethod::wald) {
      const Theta gradient = score_gradient(fit_.coordinates(), Frame(fit_.peak.jet), score, fit_.peak.at);
      return centre + normal_quantile(level()) * std::sqrt(dot(gradient, gradient));
    }
    if (method == BoundsMethod::profile)
      return std::max(centre, greatest_within(fit_, score, normal_quantile(level())).score);
    const TestDesign& design = design_.get([&] { return TestDesign(test()); });
    return std::max(centre, calibrated_greatest(fit_, design, score, level(), {resamples(), options().seed}, redraws));
  }

  const Refits& refits() const {
    return refits_.get([&] { return bootstrap(fit_, *test().seen, {resamples(), options().seed}); });
  }

  std::vector<Theta> normal_points(std::size_t count) const {
    const Frame frame(fit_.peak.jet);
    Stream stream(derived_seed(options().seed, 0), 0);
    std::vector<Theta> points(count);
    for (Theta& point : points)
      point = fit_.coordinates().clamp(fit_.peak.at + frame.step({stream.normal(), stream.normal()}));
    return points;
  }

  /// A Metropolis walk over the likelihood divided by the square of the law's steepness. For Weibull, lognormal and
  /// normal tests stopped at a failure, that is exactly the conditional distribution of the pivots.
  std::vector<Theta> pivotal_points(std::size_t count) const {
    constexpr int steps_per_point = 6;
    const Coordinates& coordinates = fit_.coordinates();
    const Likelihood likelihood(coordinates, condensed(*test().seen, 512));
    const auto log_weight = [&](Theta at) {
      return coordinates.contains(at)
                 ? likelihood.at(at).value - 2 * std::log(coordinates.is_diffusion() ? at.a + at.b : at.a)
                 : -infinity;
    };
    const Frame frame(fit_.peak.jet);
    Stream stream(derived_seed(options().seed, 0), 0);
    Theta here = fit_.peak.at;
    double weight = log_weight(here);
    std::vector<Theta> points(count);
    for (Theta& point : points) {
      for (int step = 0; step < steps_per_point; ++step) {
        const Theta next = here + 1.6 * frame.step({stream.normal(), stream.normal()});
        if (const double next_weight = log_weight(next); next_weight > weight - stream.exponential()) {
          here = next;
          weight = next_weight;
        }
      }
      point = here;
    }
    return points;
  }

  Fit fit_;
  BoundsMethod method_;
  Law law_;
  Lazy<TestDesign> design_;
  Lazy<Refits> refits_;
};

}  // namespace

EstimatePtr estimate_scale_and_shape(const Test& test, const EstimateOptions& options) {
  return std::make_shared<ScaleAndShape>(test, options);
}

}  // namespace rel
