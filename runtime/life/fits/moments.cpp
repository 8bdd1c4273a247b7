#include "runtime/core/error.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/core/lazy.hpp"
#include "runtime/inference/bounds/bootstrap.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The shape at which the law's variance, over its squared mean, is `ratio`.
std::optional<double> matching_shape(Family family, double ratio) {
  switch (family) {
    case Family::dn:
      return std::sqrt(ratio);
    case Family::lognormal:
      return std::sqrt(std::log1p(ratio));
    case Family::gamma:
      return 1 / ratio;
    case Family::dm:
      if (ratio >= 5) return std::nullopt;
      return std::sqrt(2 * (3 * ratio / (std::sqrt(1 + 3 * ratio) + 1) + ratio) / (5 - ratio));
    case Family::weibull:
      break;
    default:
      broken_invariant("a family without moments");
  }
  const auto excess = [&](double log_shape) {
    const Law law = weibull(1, std::exp(log_shape));
    return std::log(ratio) / 2 - std::log(law->sd() / law->mean());
  };
  const auto log_shape = find_rising_root(excess, std::max(-1.0, -std::log(ratio) / 2), 0.25, 2.5, 1e-14);
  return log_shape ? std::optional(std::exp(*log_shape)) : std::nullopt;
}

std::optional<LawForm> match_moments(const Observations& seen, const EstimateOptions& options) {
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (const Counted& row : seen.failures) {
    count += row.count;
    mean += row.count * row.time;
  }
  mean /= count;
  for (const Counted& row : seen.failures) squares += row.count * square(row.time / mean - 1);
  const double ratio = squares / (count - 1);

  const Family family = *options.law;
  if (family == Family::exponential) return LawForm{family, mean, 1};
  if (!options.shape && !has_spread_failures(seen)) return std::nullopt;
  if (family == Family::normal) return LawForm{family, mean, mean * std::sqrt(ratio)};
  const std::optional<double> shape = options.shape ? options.shape : matching_shape(family, ratio);
  if (!shape) return std::nullopt;
  return LawForm{family, mean / make_law({family, 1, *shape})->mean(), *shape};
}

class Moments final : public BasicEstimate {
public:
  Moments(const Test& test, const EstimateOptions& options) : BasicEstimate(test, options) {
    const auto form = match_moments(*test.seen, options);
    if (!form) {
      throw Error("the times are spread too widely for this law's moments; DM needs a variance under 5 squared means",
                  "use `method = likelihood`, or another law", "law");
    }
    law_ = make_law(*form);
  }

  Law law() const override { return law_; }
  Draws draws(std::size_t /*count*/) const override { return refits().as_draws(); }
  Account account() const override { return {"method of moments", {describe(BoundsMethod::bootstrap)}}; }

  Bounds bounds(const Target& target) const override {
    return labelled(percentiles(target, resamples()), "bootstrap", redraw_notes(refits().redraws));
  }

private:
  const Refits& refits() const {
    const auto refitter = [&]() -> Refitter {
      return [&](const Observations& seen) { return match_moments(seen, options()); };
    };
    return refits_.get([&] { return bootstrap(*test().seen, {resamples(), options().seed}, refitter); });
  }

  Law law_;
  Lazy<Refits> refits_;
};

}  // namespace

EstimatePtr estimate_by_moments(const Test& test, const EstimateOptions& options) {
  return std::make_shared<Moments>(test, options);
}

}  // namespace rel
