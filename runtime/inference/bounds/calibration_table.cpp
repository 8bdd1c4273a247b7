#include "runtime/inference/bounds/calibration_table.hpp"

#include <atomic>

#include "runtime/core/parallel.hpp"
#include "runtime/inference/bounds/profile.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The knots are even in the observed root, and reach to 10 on either side.
constexpr double knot_spacing = 0.25;
constexpr int farthest_knot = 40;
/// Counts of failures give equal roots, which the searches find only to about this accuracy.
constexpr double same_root = 1e-4;

/// A sample with no peak still has a root, from the limit that its likelihood rises to.
double signed_root(const LikelihoodProblem& sample, const Vector& truth) {
  const Jet at_truth = sample.at(truth);
  std::optional<Peak> peak = sample.runaway();
  if (!peak) peak = maximise(sample, truth, at_truth, 1e-6);
  return (peak->at[0] < truth[0] ? 1 : -1) * root_of_drop(peak->jet.value - at_truth.value);
}

}  // namespace

CalibrationTable::Knot CalibrationTable::knot(int index) const {
  const std::lock_guard lock(guard_);
  if (const auto known = knots_.find(index); known != knots_.end()) return known->second;
  const double observed = index * knot_spacing;
  const Vector truth{parameter_at_root(fit_, observed)};
  if (std::isinf(truth[0])) return {truth[0], truth[0]};
  const Replicators replicators = fit_.problem->simulate(truth);
  std::atomic<std::size_t> below = 0;
  std::atomic<std::size_t> tied = 0;
  for_each_piece(resampling_.count, resamples_per_piece, [&](std::size_t begin, std::size_t end) {
    const std::unique_ptr<Replicator> replicator = replicators();
    for (std::size_t run = begin; run < end; ++run) {
      Stream stream(resampling_.seed, run);
      const double root = signed_root(replicator->draw(stream), truth);
      if (std::abs(root - observed) < same_root) {
        ++tied;
      } else if (root < observed) {
        ++below;
      }
    }
  });
  const auto normal_score = [&](std::size_t count) {
    return normal_quantile((static_cast<double>(count) + 0.5) / (static_cast<double>(resampling_.count) + 1));
  };
  return knots_[index] = {normal_score(below + tied), normal_score(below)};
}

double CalibrationTable::root_for(double z, bool upper) const {
  // Beyond the last few resamples the table says nothing, and the correction is held at its last value.
  const double reach = normal_quantile(1 - 4 / static_cast<double>(std::max<std::size_t>(resampling_.count, 16)));
  const double within = std::clamp(z, -reach, reach);
  const auto score_at = [&](int index) { return upper ? knot(index).as_upper : knot(index).as_lower; };
  auto index = static_cast<int>(std::floor(within / knot_spacing));
  while (index > -farthest_knot && score_at(index) > within) --index;
  while (index < farthest_knot && score_at(index + 1) <= within) ++index;
  if (std::abs(index) == farthest_knot) return index * infinity;
  const double share = (within - score_at(index)) / (score_at(index + 1) - score_at(index));
  return (index + (std::isfinite(share) ? share : 1)) * knot_spacing + (z - within);
}

}  // namespace rel
