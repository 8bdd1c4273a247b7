#include "runtime/life/estimate_source.hpp"

#include "runtime/core/error.hpp"
#include "runtime/life/curves/observed_curve.hpp"

namespace rel {

const Estimate& EstimateSource::estimate() const {
  return *estimate_.get([&] { return fit(); });
}

const SourceState* EstimateSource::point() const {
  const SourceState& state = point_.get([&] {
    const Law law = estimate().law();
    return law ? SourceState::of(law) : SourceState{};
  });
  return state.law ? &state : nullptr;
}

std::optional<Bounds> EstimateSource::bounds(Domain domain,
                                             const std::function<double(const SourceState&)>& measure) const {
  if (is_observed_curve(options_.method)) return std::nullopt;
  return estimate().bounds({domain, [&](const Law& law) { return measure(SourceState::of(law)); }});
}

StateDraws EstimateSource::draws(std::size_t count, const DrawPurpose& purpose) const {
  Draws laws = purpose.indicator ? estimate().draws_for(*purpose.indicator, count) : estimate().draws(count);
  if (purpose.turning_time && is_observed_curve(options_.method)) laws = with_crossings(laws, *purpose.turning_time);
  return {laws.sets, [law = laws.law](std::size_t index, std::size_t set) { return SourceState::of(law(index, set)); }};
}

bool EstimateSource::draws_by_purpose() const { return is_observed_curve(options_.method); }

// Each step of an observed curve is drawn, and a mean is integrated over it.
double EstimateSource::cost_of_draw(const DrawPurpose& purpose) const {
  if (!is_observed_curve(options_.method)) return 0;
  const auto steps = static_cast<double>(estimate().law()->corners().size());
  constexpr double to_draw_step = 300;
  constexpr double to_integrate_step = 5000;
  return steps * (purpose.indicator && purpose.indicator->is_moment() ? to_integrate_step : to_draw_step);
}

const SourceLikelihood* EstimateSource::likelihood() const {
  const auto* fitted = dynamic_cast<const FittedEstimate*>(&estimate());
  return fitted ? &likelihood_.get([&] { return fitted->likelihood(); }) : nullptr;
}

DataSource::Repeater EstimateSource::repeater() const {
  if (!point()) {
    throw Error("an estimate without failures has no fitted law to simulate its test from",
                "audit it on its own, with a `truth`: `coverage(fit, mean_life(fit), truth = ...)`");
  }
  return [again = test_repeater(test_, point()->law, estimator_), asked = options_, how = estimator_](
             Stream& stream, std::uint64_t seed) {
    EstimateOptions own = asked;
    own.seed = seed;
    return std::make_shared<EstimateSource>(again(stream), own, how);
  };
}

}  // namespace rel
