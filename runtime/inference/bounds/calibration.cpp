#include "runtime/inference/bounds/calibration.hpp"

#include <atomic>

#include "runtime/core/parallel.hpp"
#include "runtime/inference/bounds/level_set.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

/// The data had a maximum, so the roots are those of samples that have one too. One that has none is drawn again, but
/// not for ever.
constexpr int most_redraws = 6;

/// Signed roots of experiments simulated at `truth`; positive where the sample puts the quantity below its true value.
std::vector<double> simulate_roots(const Fit& fit, const Quantity& quantity, const Vector& truth,
                                   const Resampling& resampling, Redraws& redraws) {
  const auto level_set = truth.size() == 2 ? level_curve(fit, quantity, truth) : level_surface(quantity, truth);
  const Replicators replicators = fit.problem->simulate(truth);
  std::vector<double> roots(resampling.count, infinity);
  std::atomic<std::size_t> drawn = 0;
  for_each_piece(resampling.count, resamples_per_piece, [&](std::size_t begin, std::size_t end) {
    const std::unique_ptr<Replicator> replicator = replicators();
    std::size_t attempts = 0;
    for (std::size_t index = begin; index < end; ++index) {
      Stream stream(resampling.seed, index);
      for (int attempt = 0; attempt < most_redraws && roots[index] == infinity; ++attempt, ++attempts) {
        const LikelihoodProblem& sample = replicator->draw(stream);
        if (sample.runaway()) continue;
        const Jet at_truth = sample.at(truth);
        const Peak free = maximise(sample, truth, at_truth, resample_tolerance);
        if (free.exists) roots[index] = level_set->signed_root(sample, at_truth, free);
      }
    }
    drawn += attempts;
  });
  std::erase(roots, infinity);
  redraws.drawn += drawn;
  redraws.without_maximum += drawn - roots.size();
  return roots;
}

}  // namespace

double calibrated_bound(const Fit& fit, const Quantity& quantity, double level, const Resampling& resampling,
                        Redraws& redraws) {
  std::vector<std::size_t> rounds = {resampling.count};
  if (!fit.problem->is_pivotal()) rounds.insert(rounds.begin(), resampling.count / 4);

  Extreme bound = profile_bound(fit, quantity, normal_quantile(level));
  // A quantity that is the same for all these parameters has no level set, and nothing to calibrate.
  if (std::abs(bound.value - quantity.at(fit.peak.at)) < 1e-13) return bound.value;
  for (const std::size_t count : rounds) {
    if (std::isinf(bound.value)) break;
    std::vector<double> roots = simulate_roots(fit, quantity, bound.at, {count, resampling.seed}, redraws);
    // A quantile needs two roots beyond it. A model that next to never gives a sample with a maximum cannot be told
    // from these data by such samples.
    if (static_cast<double>(roots.size()) < std::min(2 / (1 - level), static_cast<double>(count) / 2)) return infinity;
    // Where few resamples have a maximum their roots can be all but nil, which must not shrink the bound to the
    // estimate. The floor is a guard, not part of the method.
    const double least_root = normal_quantile(level) / 3;
    bound = profile_bound(fit, quantity, std::max(sample_quantile(roots, level), least_root));
  }
  return bound.value;
}

}  // namespace rel
