#include "runtime/inference/bounds/state_bounds.hpp"

#include "runtime/inference/bounds/calibration.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/bounds/wald.hpp"
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

double score_of(const Vector& parameters, Domain domain, const StateMeasure& measure) {
  return is_finite(parameters) ? open_score(measure({parameters}), domain) : std::nan("");
}

}  // namespace

Bounds FitBounds::of(Domain domain, const StateMeasure& measure) const {
  const double level = confidence.each_side();
  Redraws redraws;
  const auto bound = [&](double sign) {
    Quantity quantity{[&](const Vector& at) { return sign * score_of(parameters_at(at), domain, measure); }};
    // The logarithm of a scale is held within 600.
    if (domain != Domain::real) quantity.ceiling = 590;
    double score = quantity.at(fit.peak.at);
    if (score == infinity) return Target{domain}.value_of_score(sign * score);
    if (method == Method::wald) {
      score = wald_bound(fit, quantity, normal_quantile(level));
    } else if (method == Method::profile) {
      score = std::max(score, profile_bound(fit, quantity, normal_quantile(level)).value);
    } else {
      score = std::max(score, calibrated_bound(fit, quantity, level, resampling, redraws));
    }
    return Target{domain}.value_of_score(sign * score);
  };
  Bounds found{bound(-1), bound(1), confidence,
               method == Method::wald      ? "wald"
               : method == Method::profile ? "profile"
                                           : "calibrated"};
  found.notes = redraw_notes(redraws);
  return found;
}

Bounds sliced_profile_bounds(const SlicedModel& model, Confidence confidence, Domain domain,
                             const StateMeasure& measure) {
  const auto bound = [&](double sign) {
    const auto score = [&](const Vector& parameters) { return sign * score_of(parameters, domain, measure); };
    return Target{domain}.value_of_score(sign *
                                         sliced_profile_bound(model, score, normal_quantile(confidence.each_side())));
  };
  return {bound(-1), bound(1), confidence, "profile"};
}

std::size_t draws_for(const DataSource::Settings& settings) {
  return settings.draws.value_or(
      static_cast<std::size_t>(std::clamp(50 / (1 - settings.confidence.each_side()), 4000.0, 1e5)));
}

Bounds drawn_bounds(const std::vector<Vector>& drawn, Confidence confidence, Domain domain,
                    const StateMeasure& measure) {
  const auto [lower, upper] =
      percentiles_of_draws(drawn.size(), 1, confidence.each_side(),
                           [&](std::size_t index, std::size_t /*set*/) { return measure({drawn[index]}); });
  if (domain != Domain::probability) return {lower, upper, confidence, "draws"};
  return {Target{domain}.value_of_score(lower), Target{domain}.value_of_score(upper), confidence, "draws"};
}

StateDraws draws_among(const std::vector<Vector>& drawn) {
  return {1, [&drawn](std::size_t index, std::size_t /*set*/) { return SourceState{drawn[index % drawn.size()]}; }};
}

}  // namespace rel
