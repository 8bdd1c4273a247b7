#include "runtime/inference/bounds/draws.hpp"

#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

Vector normal_step(const Frame& frame, Stream& stream) {
  Vector units = Vector::zeros(frame.size());
  for (double& units_along_axis : units) units_along_axis = stream.normal();
  return frame.step(units);
}

}  // namespace

std::vector<Vector> normal_draws(const Fit& fit, std::size_t count, Stream& stream) {
  const Frame frame(fit.peak.jet);
  std::vector<Vector> points(count);
  for (Vector& point : points) point = fit.problem->region().clamp(fit.peak.at + normal_step(frame, stream));
  return points;
}

std::vector<Vector> likelihood_draws(const Fit& fit, std::size_t count, Stream& stream) {
  const LikelihoodProblem& problem = *fit.problem;
  // A walk mixes best with steps of about 2.3 / sqrt(n) standard errors, and then takes some 3 n of them to forget
  // where it was (Gelman, Roberts and Gilks, 1996).
  const double reach = 1.6 * std::sqrt(2 / static_cast<double>(problem.size()));
  const std::size_t steps_per_point = 3 * problem.size();
  const auto log_weight = [&](const Vector& at) {
    return problem.region().contains(at) ? problem.at(at).value + problem.log_matching_prior(at) : -infinity;
  };
  const Frame frame(fit.peak.jet);
  Vector here = fit.peak.at;
  double weight = log_weight(here);
  std::vector<Vector> points(count);
  for (Vector& point : points) {
    for (std::size_t step = 0; step < steps_per_point; ++step) {
      const Vector next = here + reach * normal_step(frame, stream);
      if (const double next_weight = log_weight(next); next_weight > weight - stream.exponential()) {
        here = next;
        weight = next_weight;
      }
    }
    point = here;
  }
  return points;
}

}  // namespace rel
