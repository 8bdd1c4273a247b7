#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/life/curves/observed_curve.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/fits/life_fit.hpp"
#include "runtime/life/tests/grouping.hpp"

namespace rel {
namespace {

using enum BoundsMethod;

void allow_bounds(const EstimateOptions& options, std::initializer_list<BoundsMethod> allowed,
                  const std::string& with) {
  if (options.bounds == automatic || std::find(allowed.begin(), allowed.end(), options.bounds) != allowed.end()) return;
  std::string help = "leave `bounds` out";
  for (const BoundsMethod method : allowed)
    help += fmt::format("{}{}", method == *allowed.begin() ? ", or use one of: " : ", ", bounds_name(method));
  throw Error(fmt::format("`bounds = {}` does not apply to {}", bounds_name(options.bounds), with), help, "bounds");
}

void require_times(const Test& test, const std::string& what) {
  if (test.has_times) return;
  throw Error(
      what +
          " needs the time of every unit, survivors included, and this test fixes only a count of failures and a total "
          "time",
      "list `failures` and `survivors`; or use `law = exponential`, or `method = standard` with a repair scheme",
      "from");
}

void require_exact_times(const Test& test, const std::string& what) {
  require_times(test, what);
  if (!has_interval_failures(*test.seen)) return;
  throw Error(what + " needs exact failure times, and this test has `intervals`",
              "use `method = likelihood` or `method = turnbull`", "from");
}

void check_turnbull(const EstimateOptions& options) {
  allow_bounds(options, {beta_product}, "a curve from `intervals`");
  if (options.interpolate) {
    throw Error("`interpolate` has no effect on a curve from `intervals`, which already runs straight across them",
                "leave it out", "interpolate");
  }
}

void check_likelihood(const Test& test, const EstimateOptions& options) {
  if (options.law != Family::exponential) require_times(test, fmt::format("the {} law", family_name(*options.law)));
  if (fits_shape(options)) require_spread_failures(test, *options.law);
  allow_bounds(options, {profile, wald, exact, handbook, bootstrap, calibrated}, "`method = likelihood`");
  if (test.failures == 0) return;
  if (options.bounds == exact && chosen_bounds(test, {.law = options.law}) != exact) {
    throw Error("exact bounds exist only for the exponential law with known times, and for a complete normal sample",
                "leave `bounds` out, or use `bounds = calibrated`", "bounds");
  }
  if (options.bounds == handbook && options.law != Family::normal) {
    throw Error("handbook bounds are for the normal law", "for DM and DN, use `method = standard`", "bounds");
  }
  if (options.bounds == bootstrap || options.bounds == calibrated) {
    require_times(test, fmt::format("`bounds = {}`", bounds_name(options.bounds)));
  }
}

void check_standard(const Test& test, const EstimateOptions& options) {
  if (options.law != Family::dm && options.law != Family::dn) {
    throw Error("`method = standard` covers only the DM and DN laws",
                "use `law = dm` for wear or `law = dn` for electronics", "law");
  }
  allow_bounds(options, {}, "`method = standard`, which has its own");
  if (!options.shape && (test.failures <= 6 || !test.has_times || options.shape_range)) {
    throw Error(options.shape_range ? "`shape_range` gives the bounds of `shape`, which is missing"
                : test.has_times    ? "with six failures or fewer, the standard needs `shape`"
                                    : "with only a count of failures, the standard needs `shape`",
                "take it from similar equipment; `use catalog` has the standard's ranges", "shape");
  }
  if (const auto& range = options.shape_range) {
    positive(range->lower, "shape_range");
    if (*options.shape < range->lower * (1 - 1e-12) || *options.shape > range->upper * (1 + 1e-12)) {
      throw Error(fmt::format("`shape` is {:g}, outside `shape_range` {:g} .. {:g}", *options.shape, range->lower,
                              range->upper),
                  "", "shape_range");
    }
  }
  if (test.failures == 0) {
    if (!test.has_times || !test.has_one_stop() || test.survivors < 4) {
      throw Error("with no failures, the standard needs at least 4 units that all ran the same time",
                  "give `units` and `duration`, or use `method = likelihood` with `shape`", "from");
    }
  } else if (!test.is_repaired() && test.failures <= 6) {
    require_exact_times(test, "the standard's rule for few failures");
  } else if (!test.is_repaired()) {
    require_times(test, "this scheme");
  }
}

}  // namespace

void check_settings(const EstimateOptions& options) {
  const auto unused = [&](bool given, const char* field) {
    if (!given) return;
    throw Error(fmt::format("`{}` has no effect with `method = {}`", field, method_name(options.method)),
                "leave it out", field);
  };
  const double level = proper_probability(options.confidence.level, "confidence");
  if (options.confidence.each_side() < 0.5) {
    throw Error("a one-sided confidence must be 50% or more", "", "confidence");
  }
  if (options.resamples) {
    const auto resamples = static_cast<double>(*options.resamples);
    if (const double least = round_up(10 / (1 - level)); resamples < least) {
      throw Error(fmt::format("{} resamples are too few for {:g}% confidence", resamples, 100 * level),
                  fmt::format("use at least {:.0f}", least), "resamples");
    }
    check_limit(Limit::list_length, resamples, "there are too many resamples");
  }
  const bool has_law =
      options.method == Method::likelihood || options.method == Method::moments || options.method == Method::standard;
  unused(options.law && !has_law, "law");
  unused(options.shape && !has_law, "shape");
  unused(options.shape_range && options.method != Method::standard, "shape_range");
  unused(options.degree && options.method != Method::completed_curve, "degree");
  const bool has_steps = is_observed_curve(options.method) && options.method != Method::life_table;
  unused(options.interpolate && !has_steps, "interpolate");
  if (has_law && !options.law) {
    throw Error("an estimate needs a `law`",
                "add one such as `law = weibull`, or use `method = kaplan_meier` to do without", "law");
  }
  if (options.shape) positive(*options.shape, "shape");
  if (options.law && !family_of(*options.law).fitting) {
    throw Error(fmt::format("the {} law cannot be fitted", family_name(*options.law)), "use a law such as weibull",
                "law");
  }
  if (options.shape && !family_of(*options.law).has_shape()) {
    throw Error(fmt::format("the {} law has no `shape`", family_name(*options.law)), "leave it out", "shape");
  }
}

void validate(const Test& test, const EstimateOptions& options) {
  check_settings(options);
  const std::string method = fmt::format("`method = {}`", method_name(options.method));
  if (options.law) require_positive_lives(test);
  if (is_turnbull_curve(test, options.method)) {
    check_turnbull(options);
    return;
  }
  switch (options.method) {
    case Method::likelihood:
      check_likelihood(test, options);
      break;
    case Method::standard:
      check_standard(test, options);
      break;
    case Method::moments:
      allow_bounds(options, {bootstrap}, method);
      if (!test.is_complete() || test.failures < 2) {
        throw Error("the method of moments needs a complete sample of two or more failures",
                    "use `method = likelihood`, which allows for survivors", "method");
      }
      if (fits_shape(options)) require_spread_failures(test, *options.law);
      break;
    case Method::life_table:
      allow_bounds(options, {beta_product, greenwood}, method);
      if (test.seen->intervals.empty() || !test.seen->failures.empty() || !has_ordered_failures(*test.seen)) {
        throw Error("a life table needs its failures counted in `intervals` that do not overlap",
                    "use `method = turnbull`, which takes exact times and overlapping intervals too", "from");
      }
      break;
    case Method::completed_curve:
      allow_bounds(options, {bootstrap}, method);
      require_exact_times(test, method);
      if (options.degree && options.degree != 2 && options.degree != 3)
        throw Error("`degree` must be 2 or 3", "", "degree");
      break;
    case Method::kaplan_meier:
    case Method::nelson_aalen:
    case Method::johnson:
    case Method::turnbull:
      allow_bounds(options, {beta_product, greenwood, kolmogorov, handbook}, method);
      require_exact_times(test, method);
  }
}

}  // namespace rel
