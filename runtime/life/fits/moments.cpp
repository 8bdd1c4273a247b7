#include "runtime/core/error.hpp"
#include "runtime/core/lazy.hpp"
#include "runtime/inference/bounds/bootstrap.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/tests/repeated_test.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The shape at which the law's variance, over its squared mean, is `ratio`.
std::optional<double> matching_shape(const LawFamily& family, double ratio) {
  if (family.fitting->shape_for_variation) return family.fitting->shape_for_variation(ratio);
  // The variation falls as the coordinate a rises, roughly in inverse proportion.
  const auto shape_at = [&](double log_a) {
    return family.fitting->coordinates->parameters(std::exp(log_a), 1.0).shape;
  };
  const auto excess = [&](double log_a) {
    const Law law = make_law({family.id, 1, shape_at(log_a)});
    return std::isinf(law->sd()) ? -infinity : std::log(ratio) / 2 - std::log(law->sd() / law->mean());
  };
  const auto log_a = find_rising_root(excess, std::max(-1.0, -std::log(ratio) / 2), 0.25, 2.5, 1e-14);
  return log_a ? std::optional(shape_at(*log_a)) : std::nullopt;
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

  const LawFamily& family = family_of(*options.law);
  if (family.has_only_scale()) return LawForm{family.id, mean / make_law({family.id, 1, 1})->mean(), 1};
  if (!options.shape && !has_spread_failures(seen)) return std::nullopt;
  const std::optional<double> shape = options.shape ? options.shape : matching_shape(family, ratio);
  if (!shape) return std::nullopt;
  const LawForm of_unit_scale{family.id, 1, *shape};
  const double unit_mean = make_law(of_unit_scale)->mean();
  if (std::isinf(unit_mean))
    throw Error("a law of this shape has no finite mean for the method of moments to match",
                "use `method = likelihood`", "shape");
  return family.stretched(of_unit_scale, mean / unit_mean);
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
  Draws draws(std::size_t /*count*/) const override {
    return {1, [this, &points = refits().parameters](std::size_t index, std::size_t /*set*/) {
              const Vector& point = points[index % points.size()];
              return make_law({*options().law, point[0], point[1]});
            }};
  }
  Account account() const override { return {"method of moments", {describe(BoundsMethod::bootstrap)}}; }

  Bounds bounds(const Target& target) const override {
    return labelled(percentiles(target, resamples()), "bootstrap", redraw_notes(refits().redraws));
  }

private:
  const Refits& refits() const {
    return refits_.get([&] {
      const Resampler resampler(*test().seen);
      return bootstrap(test().seen->failures.size(), {resamples(), options().seed}, [&]() -> Refitter {
        return [&, seen = Observations()](Stream& stream) mutable -> std::optional<Vector> {
          resampler.run(stream, seen);
          const std::optional<LawForm> form = match_moments(seen, options());
          if (!form) return std::nullopt;
          return Vector{form->scale, form->shape};
        };
      });
    });
  }

  Law law_;
  Lazy<Refits> refits_;
};

}  // namespace

EstimatePtr estimate_by_moments(const Test& test, const EstimateOptions& options) {
  return std::make_shared<Moments>(test, options);
}

}  // namespace rel
