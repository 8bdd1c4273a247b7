#include "runtime/inference/bounds/calibration.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "runtime/core/parallel.hpp"
#include "runtime/inference/bounds/level_curve.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

constexpr std::size_t resamples_per_piece = 125;
constexpr int most_redraws = 6;
constexpr double knot_spacing = 0.25;
constexpr int farthest_knot = 40;

double root_of(double drop) { return std::sqrt(2 * std::max(drop, 0.0)); }

/// Signed roots of tests simulated at `truth`; positive where the sample puts the score below its true value.
std::vector<double> simulate_roots(const Fit& fit, const TestDesign& design, const Score& score, Theta truth,
                                   const Resampling& resampling, Redraws& redraws) {
  const LevelCurve curve(fit.coordinates(), Frame(fit.peak.jet), score, truth);
  const Path path = curve.path();
  const RepeatedTest repeated(design, fit.coordinates().law(truth), true);
  std::vector<double> roots(resampling.count, infinity);
  std::atomic<std::size_t> drawn = 0;
  for_each_piece(resampling.count, resamples_per_piece, [&](std::size_t begin, std::size_t end) {
    Observations seen;
    Likelihood likelihood(fit.coordinates());
    std::size_t attempts = 0;
    for (std::size_t index = begin; index < end; ++index) {
      Stream stream(resampling.seed, index);
      for (int attempt = 0; attempt < most_redraws && roots[index] == infinity; ++attempt, ++attempts) {
        repeated.run(stream, seen);
        if (!has_spread_failures(seen)) continue;
        likelihood.assign(seen);
        const Jet at_truth = likelihood.at(truth);
        const Peak free = maximise(likelihood, truth, at_truth, resample_tolerance);
        if (!free.exists) continue;
        const PathPeak held = maximise_along(likelihood, path, 0, at_truth, resample_tolerance);
        roots[index] = (curve.is_above(free.at, held.at) ? -1 : 1) * root_of(free.jet.value - held.value);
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

std::vector<std::string> redraw_notes(const Redraws& redraws) {
  if (redraws.without_maximum == 0) return {};
  const double share = 100 * static_cast<double>(redraws.without_maximum) / static_cast<double>(redraws.drawn);
  return {fmt::format("{} of the resamples had no maximum, and were drawn again.",
                      share < 10 ? "Under 10%" : fmt::format("About {:.0f}0%", share / 10))};
}

double calibrated_greatest(const Fit& fit, const TestDesign& design, const Score& score, double level,
                           const Resampling& resampling, Redraws& redraws) {
  // For these laws a test stopped at a failure has the same root everywhere, and one simulation is exact.
  const Family family = fit.coordinates().family;
  const bool pivotal = design.stop == TestDesign::Stop::at_failure && design.withdrawals.empty() &&
                       design.inspections.empty() && !fit.coordinates().is_diffusion() && family != Family::gamma;
  std::vector<std::size_t> rounds = {resampling.count};
  if (!pivotal) rounds.insert(rounds.begin(), resampling.count / 4);

  Extreme bound = greatest_within(fit, score, normal_quantile(level));
  // A score that is the same for all these laws has no level curve to follow, and nothing to calibrate.
  if (std::abs(bound.score - score(fit.peak.at)) < 1e-13) return bound.score;
  for (const std::size_t count : rounds) {
    if (std::isinf(bound.score)) break;
    std::vector<double> roots = simulate_roots(fit, design, score, bound.at, {count, resampling.seed}, redraws);
    // A law that next to never gives a sample with a maximum cannot be told from these data by such samples.
    if (static_cast<double>(roots.size()) < std::min(2 / (1 - level), static_cast<double>(count) / 2)) return infinity;
    // Where few resamples have a maximum their roots can be all but nil, which must not shrink the bound to the
    // estimate.
    bound = greatest_within(fit, score, std::max(sample_quantile(roots, level), normal_quantile(level) / 3));
  }
  return bound.score;
}

ScaleCalibration::Knot ScaleCalibration::knot(int index) const {
  const std::lock_guard lock(guard_);
  if (const auto known = knots_.find(index); known != knots_.end()) return known->second;
  const double observed = index * knot_spacing;
  const double log_scale = fit_.at_root(observed);
  if (std::isinf(log_scale)) return {log_scale, log_scale};
  const Theta truth = fit_.path.point(log_scale).at;
  const RepeatedTest repeated(design_, fit_.likelihood.coordinates().law(truth), true);
  std::atomic<std::size_t> below = 0;
  std::atomic<std::size_t> tied = 0;
  for_each_piece(resampling_.count, resamples_per_piece, [&](std::size_t begin, std::size_t end) {
    Observations seen;
    Likelihood likelihood(fit_.likelihood.coordinates());
    for (std::size_t run = begin; run < end; ++run) {
      Stream stream(resampling_.seed, run);
      repeated.run(stream, seen);
      likelihood.assign(seen);
      const Jet at_truth = likelihood.at(truth);
      // A sample with no failures has no maximum, but it has a root: its likelihood rises to 1 as the scale grows.
      const bool no_failures = seen.failures.empty() && !has_interval_failures(seen);
      const PathPeak peak =
          no_failures ? PathPeak{infinity, 0, 0} : maximise_along(likelihood, fit_.path, log_scale, at_truth, 1e-6);
      const double root = (peak.at < log_scale ? 1 : -1) * root_of(peak.value - at_truth.value);
      if (std::abs(root - observed) < 1e-4) {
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

double ScaleCalibration::root_for(double z, bool upper) const {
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
