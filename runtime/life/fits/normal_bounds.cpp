#include "runtime/life/estimators.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

std::optional<Interval> normal_bounds(const Test& test, const LawForm& fitted, BoundsMethod method,
                                      const Target& target, double level) {
  using enum Indicator::Kind;
  const bool exact = method == BoundsMethod::exact;
  const double count = test.failures;
  const double degrees = exact ? count - 1 : count;
  const double mean = fitted.scale;
  const double sd = fitted.shape * std::sqrt(count / degrees);
  const Indicator indicator =
      target.indicator.value_or(Indicator{target.parameter == Target::Parameter::scale ? mean_life : sd_life});
  if (indicator.age || indicator.horizon || (!target.indicator && target.parameter == Target::Parameter::none))
    return std::nullopt;

  if (indicator.kind == mean_life) {
    const double margin = student_quantile(degrees, level) * sd / std::sqrt(count);
    return Interval{mean - margin, mean + margin};
  }
  if (indicator.kind == sd_life && exact) {
    return Interval{sd * std::sqrt(degrees / chi_square_quantile(degrees, level)),
                    sd * std::sqrt(degrees / chi_square_quantile(degrees, 1 - level))};
  }
  // The non-central t function is slow and loses accuracy in large samples, where it has nothing to add.
  if (exact && count > 1000) return std::nullopt;

  // Rises with the true margin (mean - t)/sd, and is zero where that is the `p` bound for an observed margin.
  const auto excess = [&](double truth, double observed, double p) {
    if (exact) return 1 - p - noncentral_student_cdf(degrees, truth * std::sqrt(count), observed * std::sqrt(count));
    return truth - observed - normal_quantile(p) * std::sqrt((1 + observed * observed / 2) / count);
  };
  const auto solve = [](const Curve& f, double start, double p) {
    return find_rising_root(f, start, 0.5, 1e3, 1e-12).value_or(p > 0.5 ? infinity : -infinity);
  };
  if (indicator.is_probability()) {
    const double observed = (mean - indicator.at) / sd;
    if (exact && std::abs(observed) > 30) return std::nullopt;
    const auto margin = [&](double p) {
      return solve([&](double truth) { return excess(truth, observed, p); }, observed, p);
    };
    if (indicator.kind == reliability) return Interval{normal_cdf(margin(1 - level)), normal_cdf(margin(level))};
    return Interval{normal_cdf(-margin(level)), normal_cdf(-margin(1 - level))};
  }
  if (indicator.is_quantile()) {
    const double truth = -normal_quantile(indicator.failed_share());
    const auto time = [&](double p) {
      return mean - sd * solve([&](double observed) { return -excess(truth, observed, p); }, truth, 1 - p);
    };
    return Interval{time(1 - level), time(level)};
  }
  return std::nullopt;
}

}  // namespace rel
