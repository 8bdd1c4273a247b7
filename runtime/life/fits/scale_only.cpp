#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "runtime/core/lazy.hpp"
#include "runtime/inference/bounds/bootstrap.hpp"
#include "runtime/inference/bounds/calibration_table.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/bounds/wald.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// An estimate whose only unknown is the scale, so that the bounds of any quantity follow from the scale's.
class ScaleEstimate : public BasicEstimate {
public:
  using BasicEstimate::BasicEstimate;

  Bounds bounds(const Target& target) const override {
    const Interval scales =
        scales_.get([&] { return Interval{log_scale_at(1 - level(), false), log_scale_at(level(), true)}; });
    const auto bound = [&](double sign) {
      return target.value_of_score(sign * greatest([&](double at) { return sign * target.score(law_at(at)); }, scales));
    };
    return labelled({bound(-1), bound(1)}, method());
  }

  Draws draws(std::size_t count) const override {
    const std::size_t sets = has_two_distributions() ? 2 : 1;
    auto scales = std::make_shared<std::vector<double>>(count * sets);
    for (std::size_t i = 0; i < scales->size(); ++i) {
      (*scales)[i] = drawn_log_scale((static_cast<double>(i % count) + 0.5) / static_cast<double>(count), i >= count);
    }
    return {sets, [this, scales, count](std::size_t index, std::size_t set) {
              const double log_scale = (*scales)[set * count + index];
              return log_scale == infinity ? never_failing() : law_at(log_scale);
            }};
  }

protected:
  /// The logarithm of the scale that is not exceeded with confidence `p`, as a lower or an upper bound would have it.
  virtual double log_scale_at(double p, bool upper) const = 0;
  virtual double drawn_log_scale(double p, bool upper) const { return log_scale_at(p, upper); }
  virtual bool has_two_distributions() const = 0;
  virtual std::string_view method() const = 0;

  /// An unbounded scale is stood in for by one so large that nothing fails.
  Law law_at(double log_scale) const {
    const double centre = std::log(test().total_time);
    return make_law({*options().law, std::exp(std::clamp(log_scale, centre - farthest, centre + farthest)),
                     options().shape.value_or(1)});
  }

  /// The limit does not depend on the shape, and a flat law would still fail now and then at the farthest scale.
  Law never_failing() const {
    Law far = law_at(infinity);
    const LawFamily& family = family_of(*far);
    return family.has_shape() ? make_law({family.id, far->form().scale, family.parameters[1].typical}) : far;
  }

  std::vector<std::string> shape_assumption() const {
    if (options().law == Family::exponential) return {"The failure rate is taken to be constant."};
    if (!options().shape) return {};
    return {fmt::format("The shape {:.4g} is taken as known, and the bounds do not allow for doubt in it.",
                        *options().shape)};
  }

private:
  static constexpr double farthest = 200;

  double greatest(const Curve& score, Interval range) const {
    const double centre = std::log(test().total_time);
    Point best{0, -infinity};
    for (const double end : {range.lower, range.upper}) {
      double value = score(end);
      if (std::isinf(end) && value - score(centre + std::copysign(farthest - 1, end)) > 1e-3) value = infinity;
      best.y = std::max(best.y, value);
    }
    // Most quantities are monotone in the scale, but a density, for one, has its top in between.
    const double from = std::max(range.lower, centre - 40);
    const double to = std::min(range.upper, std::max(from, centre) + 40);
    constexpr int parts = 4;
    bool inner = false;
    for (int part = 0; part <= parts; ++part) {
      const double at = from + (to - from) * std::clamp(static_cast<double>(part) / parts, 1e-3, 1 - 1e-3);
      if (const double value = score(at); value > best.y + 1e-9) {
        best = {at, value};
        inner = true;
      }
    }
    if (!inner) return best.y;
    const double reach = (to - from) / parts;
    return std::max(best.y, -find_minimum([&](double at) { return -score(at); }, std::max(from, best.x - reach),
                                          std::min(to, best.x + reach))
                                 .y);
  }

  Lazy<Interval> scales_;
};

class ExactExponential final : public ScaleEstimate, public FittedEstimate {
public:
  using ScaleEstimate::ScaleEstimate;

  Law law() const override { return exponential(test().total_time / test().failures); }
  SourceLikelihood likelihood() const override {
    const LifeFit fit(Family::exponential, test(), 1);
    SourceLikelihood joined = likelihood_of(fit, test(), options().bounds);
    if (test().stopped_at_failure()) return joined;
    joined.exact_range = [this, origin = std::log(fit.problem().reference())](double level) {
      return Interval{log_scale_at(1 - level, false) - origin, log_scale_at(level, true) - origin};
    };
    return joined;
  }

  Account account() const override {
    Account account{"maximum likelihood", shape_assumption()};
    account.assumptions.push_back(fmt::format("Exact bounds come from the chi-square law, for a test stopped at a {}.",
                                              has_two_distributions() ? "time" : "failure"));
    return account;
  }

private:
  double log_scale_at(double p, bool upper) const override {
    const double failures = test().failures + (has_two_distributions() && !upper ? 1 : 0);
    return std::log(test().total_time / gamma_quantile(failures, Chance::of(p).opposite()));
  }
  bool has_two_distributions() const override { return !test().stopped_at_failure(); }
  std::string_view method() const override { return "exact"; }
};

/// Interpolates a smooth function of the normal score, where its own values are too slow to take for every draw.
class NormalScoreTable {
public:
  explicit NormalScoreTable(const Curve& of_probability) {
    for (std::size_t i = 0; i < values_.size(); ++i)
      values_[i] = of_probability(normal_cdf(static_cast<double>(i) * step - reach));
  }

  double at(double p) const {
    const double place =
        std::clamp((normal_quantile(p) + reach) / step, 0.0, static_cast<double>(values_.size()) - 1.000001);
    const auto cell = static_cast<std::size_t>(place);
    if (std::isinf(values_[cell]) || std::isinf(values_[cell + 1]))
      return std::isinf(values_[cell]) ? values_[cell] : values_[cell + 1];
    return values_[cell] + (place - static_cast<double>(cell)) * (values_[cell + 1] - values_[cell]);
  }

private:
  static constexpr double reach = 4.5;
  static constexpr double step = 0.125;
  std::array<double, 73> values_{};
};

class WithoutFailures final : public ScaleEstimate, public FittedEstimate {
public:
  WithoutFailures(const Test& test, const EstimateOptions& options)
      : ScaleEstimate(test, options),
        survivors_(test.has_times ? merged(*test.seen).survivors : std::vector<Counted>{{test.total_time, 1}}),
        pooled_(condensed({.survivors = survivors_}, 256).survivors) {}

  Law law() const override { return nullptr; }

  SourceLikelihood likelihood() const override {
    SourceLikelihood joined = likelihood_of_no_events([this](double expected) {
      return SourceState::of(expected > 0 ? law_at(log_scale_expecting(expected, pooled_)) : never_failing());
    });
    if (options().bounds == BoundsMethod::profile) joined.asks_for = JointMethod::profile;
    return joined;
  }

  Account account() const override {
    Account account{"no failures", shape_assumption()};
    account.assumptions.emplace_back(
        "With no failures there is no point estimate, and life has only a lower bound: the one at which "
        "all units would have survived by luck alone.");
    return account;
  }

private:
  /// That at which so many failures were to be expected among these units.
  double log_scale_expecting(double failures, const std::vector<Counted>& units) const {
    const auto excess = [&](double log_scale) {
      const Law candidate = law_at(log_scale);
      double gathered = 0;
      for (const auto& [time, count] : units) gathered -= count * candidate->log_reliability(time);
      return std::log(failures) - std::log(gathered);
    };
    return find_rising_root(excess, std::log(units.back().time), 0.5, 400, 1e-14).value_or(-infinity);
  }
  double log_scale_at(double p, bool upper) const override {
    return upper ? infinity : log_scale_expecting(-std::log(p), survivors_);
  }
  double drawn_log_scale(double p, bool upper) const override {
    return upper
               ? infinity
               : table_.get([&] { return NormalScoreTable([&](double at) { return log_scale_at(at, false); }); }).at(p);
  }
  bool has_two_distributions() const override { return true; }
  std::string_view method() const override { return "zero_failures"; }

  std::vector<Counted> survivors_;
  /// For a search, which asks thousands of times.
  std::vector<Counted> pooled_;
  Lazy<NormalScoreTable> table_;
};

class KnownShape final : public ScaleEstimate, public FittedEstimate {
public:
  KnownShape(const Test& test, const EstimateOptions& options)
      : ScaleEstimate(test, options),
        fit_(*options.law, test, options.shape.value_or(1)),
        method_(chosen_bounds(test, options)) {}

  Law law() const override { return law_at(log_scale(peak().at[0])); }
  SourceLikelihood likelihood() const override { return likelihood_of(fit_, test(), options().bounds); }

  Bounds bounds(const Target& target) const override {
    if (method_ == BoundsMethod::bootstrap)
      return labelled(percentiles(target, resamples()), method(), redraw_notes(refits().redraws));
    if (method_ != BoundsMethod::wald) return ScaleEstimate::bounds(target);
    const auto bound = [&](double sign) {
      return target.value_of_score(
          sign * wald_bound(fit_.fit(), quantity_of(target, sign, fit_.problem()), normal_quantile(level())));
    };
    return labelled({bound(-1), bound(1)}, method());
  }

  Draws draws(std::size_t count) const override {
    if (method_ != BoundsMethod::bootstrap) return ScaleEstimate::draws(count);
    return {1, [this, &points = refits().parameters](std::size_t index, std::size_t /*set*/) {
              return fit_.problem().law(points[index % points.size()]);
            }};
  }

  Account account() const override {
    Account account{"maximum likelihood", shape_assumption()};
    explain_bounds(test(), options(), account);
    if (const auto& better = better_shape_.get([&] { return better_shape(); })) {
      account.warnings.push_back(fmt::format(
          "the data speak against the shape {:.4g}, and for a {} one; the bounds hold only if the given shape is right",
          *options().shape, *better > *options().shape ? "larger" : "smaller"));
    }
    return account;
  }

private:
  /// The shape that the data prefer, if the likelihood ratio rejects the given one at about 1%.
  std::optional<double> better_shape() const {
    if (!options().shape || !test().has_times || test().failures < 2 || !has_spread_failures(*test().seen)) return {};
    const LifeTestProblem problem = fit_.problem().with_free_shape();
    const Peak free = maximise(problem, fit_.problem().coordinates_at(peak().at), resample_tolerance);
    // Few failures inflate the ratio.
    const double critical = square(normal_quantile(0.995)) * (1 + 1.5 / test().failures);
    if (!(2 * (free.jet.value - peak().jet.value) > critical)) return {};
    return problem.form(free.at).shape;
  }
  const Peak& peak() const { return fit_.fit().peak; }
  double log_scale(double log_ratio) const { return std::log(fit_.problem().reference()) + log_ratio; }
  double standard_error() const { return 1 / std::sqrt(-peak().jet.bend(0, 0)); }

  double log_scale_at(double p, bool upper) const override {
    const double z = normal_quantile(p);
    if (method_ == BoundsMethod::wald) return log_scale(peak().at[0] + z * standard_error());
    if (method_ == BoundsMethod::profile) return log_scale(parameter_at_root(fit_.fit(), z));
    const auto& table = calibration_.get(
        [&] { return std::make_unique<CalibrationTable>(fit_.fit(), Resampling{resamples(), options().seed}); });
    const double root = table->root_for(z, upper);
    return std::isinf(root) ? root : log_scale(parameter_at_root(fit_.fit(), root));
  }
  double drawn_log_scale(double p, bool /*upper*/) const override {
    return table_.get([&] { return NormalScoreTable([&](double at) { return log_scale_at(at, at > 0.5); }); }).at(p);
  }
  bool has_two_distributions() const override { return false; }
  std::string_view method() const override { return bounds_name(method_); }

  const Refits& refits() const {
    return refits_.get([&] { return bootstrap(fit_.fit(), {resamples(), options().seed}); });
  }

  LifeFit fit_;
  BoundsMethod method_;
  Lazy<std::optional<double>> better_shape_;
  Lazy<std::unique_ptr<CalibrationTable>> calibration_;
  Lazy<NormalScoreTable> table_;
  Lazy<Refits> refits_;
};

}  // namespace

EstimatePtr estimate_scale(const Test& test, const EstimateOptions& options) {
  return std::make_shared<KnownShape>(test, options);
}

EstimatePtr estimate_exponential(const Test& test, const EstimateOptions& options) {
  return std::make_shared<ExactExponential>(test, options);
}

EstimatePtr estimate_without_failures(const Test& test, const EstimateOptions& options) {
  return std::make_shared<WithoutFailures>(test, options);
}

}  // namespace rel
