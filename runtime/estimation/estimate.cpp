#include "runtime/estimation/estimate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/life/curves/observed_curve.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/tests/repeated_test.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

std::string_view method_name(Method method) {
  switch (method) {
    case Method::likelihood:
      return "likelihood";
    case Method::moments:
      return "moments";
    case Method::standard:
      return "standard";
    case Method::kaplan_meier:
      return "kaplan_meier";
    case Method::nelson_aalen:
      return "nelson_aalen";
    case Method::johnson:
      return "johnson";
    case Method::life_table:
      return "life_table";
    case Method::completed_curve:
      return "completed_curve";
    case Method::turnbull:
      return "turnbull";
  }
  broken_invariant("a Method without a name");
}

std::string_view bounds_name(BoundsMethod method) {
  switch (method) {
    case BoundsMethod::automatic:
      return "auto";
    case BoundsMethod::profile:
      return "profile";
    case BoundsMethod::wald:
      return "wald";
    case BoundsMethod::exact:
      return "exact";
    case BoundsMethod::handbook:
      return "handbook";
    case BoundsMethod::bootstrap:
      return "bootstrap";
    case BoundsMethod::calibrated:
      return "calibrated";
    case BoundsMethod::greenwood:
      return "greenwood";
    case BoundsMethod::kolmogorov:
      return "kolmogorov";
    case BoundsMethod::beta_product:
      return "beta_product";
  }
  broken_invariant("a BoundsMethod without a name");
}

std::string describe(BoundsMethod method) {
  switch (method) {
    case BoundsMethod::profile:
      return "Profile bounds come from the likelihood ratio. They are too narrow with few failures.";
    case BoundsMethod::wald:
      return "Wald bounds assume a normal error on a log or logit scale. They are much too narrow with few failures.";
    case BoundsMethod::bootstrap:
      return "Bootstrap bounds are percentiles over resampled units, each with its own record. They are too narrow "
             "with few failures.";
    case BoundsMethod::calibrated:
      return "Calibrated bounds come from the likelihood ratio, with critical values found by simulating this very "
             "test.";
    case BoundsMethod::exact:
      return "Exact bounds come from the sampling law of the estimate.";
    case BoundsMethod::handbook:
      return "Handbook bounds are a closed approximation.";
    case BoundsMethod::kolmogorov:
      return "Kolmogorov bounds are a band that holds for all times at once.";
    case BoundsMethod::beta_product:
      return "Beta-product bounds are binomial bounds that allow for withdrawals, and err on the wide side.";
    case BoundsMethod::greenwood:
      return "Greenwood bounds assume a normal error, and are too narrow with few failures or few units left. Before "
             "the first failure they are binomial, and where the curve reaches 0 they are the beta product's.";
    case BoundsMethod::automatic:
      break;
  }
  broken_invariant("bounds are described before their method is chosen");
}

void explain_bounds(const Test& test, const EstimateOptions& options, Account& account) {
  const BoundsMethod method = chosen_bounds(test, options);
  account.assumptions.push_back(describe(method));
  if (method == BoundsMethod::calibrated) {
    if (const std::string_view assumed = TestDesign(test).assumption; !assumed.empty())
      account.assumptions.emplace_back(assumed);
    return;
  }
  if (method != BoundsMethod::profile || options.bounds == BoundsMethod::profile) return;
  const std::string reason =
      fmt::format("this test cannot be simulated as it was run: {}", read_inspections(test).obstacle);
  if (options.bounds == BoundsMethod::calibrated) {
    account.warnings.push_back("the bounds are profile bounds, not calibrated ones, since " + reason);
  } else if (test.failures <= many_failures) {
    account.assumptions.push_back(fmt::format("They are not calibrated, since {}.", reason));
  }
}

std::optional<double> Estimate::value(const Indicator& indicator) const {
  const Law fitted = law();
  return fitted ? std::optional(evaluate(indicator, *fitted)) : std::nullopt;
}

std::size_t resample_count(const EstimateOptions& options) {
  const double miss = 1 - options.confidence.each_side();
  return options.resamples.value_or(static_cast<std::size_t>(std::clamp(20 / miss, 2000.0, 1e6)));
}

Bounds BasicEstimate::labelled(Interval range, std::string_view method, std::vector<std::string> notes) const {
  return {range.lower, range.upper, options_.confidence, std::string(method), std::move(notes)};
}

Interval BasicEstimate::percentiles(const Target& target, std::size_t count) const {
  const Draws drawn = draws(count);
  const Interval scores = percentiles_of_draws(count, drawn.sets, level(), [&](std::size_t index, std::size_t set) {
    return target.score(drawn.law(index, set));
  });
  return {target.value_of_score(scores.lower), target.value_of_score(scores.upper)};
}

Quantity quantity_of(const Target& target, double sign, const LifeTestProblem& problem) {
  return {[&target, sign, &problem](const Vector& at) { return sign * target.score(problem.law(at)); }};
}

SourceLikelihood likelihood_of(const LifeFit& fit, const Test& test, BoundsMethod asked_for) {
  constexpr std::size_t most_rows = 5000;
  constexpr std::size_t groups_of_survivors = 2000;
  SourceLikelihood joined{fit.fit(), [fit](const Vector& at) { return SourceState::of(fit.problem().law(at)); }};
  joined.has_open_edges = true;
  joined.has_chosen_method = asked_for != BoundsMethod::automatic;
  if (asked_for == BoundsMethod::profile) joined.asks_for = JointMethod::profile;
  if (asked_for == BoundsMethod::wald) joined.asks_for = JointMethod::wald;
  if (asked_for == BoundsMethod::bootstrap) joined.asks_for = JointMethod::draws;
  if (fit.problem().size() > 1) joined.degrees_of_freedom = std::max(1.0, test.failures - 1);
  if (fit.problem().rows() <= most_rows) return joined;
  if (test.failures > most_rows) {
    joined.fit = normal_fit(fit.fit().peak, fit.problem().region());
    return joined;
  }
  const auto pooled = std::make_shared<LifeTestProblem>(fit.problem().condensed(groups_of_survivors));
  if (Peak peak = maximise(*pooled, fit.fit().peak.at, fit_tolerance); peak.exists)
    joined.fit = {pooled, std::move(peak)};
  return joined;
}

BoundsMethod chosen_bounds(const Test& test, const EstimateOptions& options) {
  if (options.bounds == BoundsMethod::calibrated && !can_repeat(test)) return BoundsMethod::profile;
  if (options.bounds != BoundsMethod::automatic) return options.bounds;
  if (options.law == Family::exponential && test.seen->intervals.empty()) return BoundsMethod::exact;
  if (options.law == Family::normal && test.is_complete()) return BoundsMethod::exact;
  return test.failures <= many_failures && can_repeat(test) ? BoundsMethod::calibrated : BoundsMethod::profile;
}

std::shared_ptr<const Estimate> estimate(const Test& test, const EstimateOptions& options) {
  validate(test, options);
  switch (options.method) {
    case Method::likelihood:
      break;
    case Method::moments:
      return estimate_by_moments(test, options);
    case Method::standard:
      return estimate_by_standard(test, options);
    case Method::life_table:
      return estimate_life_table(test, options);
    case Method::completed_curve:
      return estimate_completed_curve(test, options);
    case Method::kaplan_meier:
    case Method::nelson_aalen:
    case Method::johnson:
    case Method::turnbull:
      return is_turnbull_curve(test, options.method) ? estimate_turnbull_curve(test, options)
                                                     : estimate_step_curve(test, options);
  }
  if (test.failures == 0) return estimate_without_failures(test, options);
  if (options.law == Family::exponential && chosen_bounds(test, options) == BoundsMethod::exact)
    return estimate_exponential(test, options);
  return fits_shape(options) ? estimate_scale_and_shape(test, options) : estimate_scale(test, options);
}

double log_likelihood(const Test& test, const LifeLaw& law) {
  if (!test.has_times) {
    if (law.form().family != Family::exponential)
      throw Error("a likelihood needs the times of the failures, and this test has only their count");
    return -test.failures * std::log(law.mean()) - test.total_time / law.mean();
  }
  double sum = 0;
  for (const auto& [time, count] : test.seen->failures) sum += count > 0 ? count * law.log_density(time) : 0;
  for (const auto& [time, count] : test.seen->survivors) sum += count > 0 ? count * law.log_reliability(time) : 0;
  for (const auto& [from, to, count] : test.seen->intervals) {
    const double before = from > 0 ? law.log_reliability(from) : 0;
    if (count > 0) sum += count * (before + log_complement(law.log_reliability(to) - before));
  }
  return sum;
}

}  // namespace rel
