#include "runtime/fleet/forecast.hpp"

#include <algorithm>
#include <map>

#include "runtime/fleet/prediction.hpp"
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

CountMoments FleetForecast::moments(const Scenario& scenario) const {
  const auto& [exact, guide] = reference_.get([&] {
    const Scenario reference = reference_scenario(sources_);
    return std::pair(careful(reference), sources_.empty() ? CountMoments{} : rough(reference));
  });
  if (sources_.empty() || (scenario.is_point() && sources_.has_point())) return exact;
  const CountMoments own = rough(scenario);
  // Where the two are far apart, the count rests on a few units in the tail, and their ratio would not carry over.
  const auto factor = [](double careful_one, double rough_one) {
    const double ratio = careful_one / rough_one;
    return ratio > 0.5 && ratio < 2 ? ratio : 1;
  };
  return {std::min(own.mean * factor(exact.mean, guide.mean), most()),
          own.variance * factor(exact.variance, guide.variance)};
}

// Draws under a fixed prior would put the mean too low after a few failures, by as much as a failure's worth of both
// the count and the shape. Corrected bounds have no such bias.
std::vector<CountMoments> FleetForecast::possible_moments(double level) const {
  constexpr std::array reaches{0.3, 0.65, 1.0, 1.4, 1.9};
  const double reach = std::max(normal_quantile(level), 1.0);
  struct Node {
    double z;
    double log_mean;
    double dispersion;
  };
  std::vector<Node> nodes;
  for (const double share : reaches) {
    const JointBounds bounds(sources_, JointMethod::corrected, normal_cdf(share * reach));
    for (const double sign : {-1.0, 1.0}) {
      const JointBound found =
          bounds.upper({[&](const Scenario& scenario) { return sign * std::log(expected(scenario)); }, cost()});
      const CountMoments there = moments(bounds.space().scenario_at(found.at));
      const double dispersion = there.variance / there.mean;
      nodes.push_back({sign * share * reach, std::clamp(sign * found.score, -100.0, 100.0),
                       std::isfinite(dispersion) ? dispersion : 1});
    }
  }
  std::ranges::sort(nodes, {}, &Node::z);
  std::vector<CountMoments> possible(static_cast<std::size_t>(std::min(50 / (1 - level), 1e5)));
  for (std::size_t index = 0; index < possible.size(); ++index) {
    const double z = normal_quantile((static_cast<double>(index) + 0.5) / static_cast<double>(possible.size()));
    const auto after = std::ranges::lower_bound(nodes.begin() + 1, nodes.end() - 1, z, {}, &Node::z);
    const double part = (z - after[-1].z) / (after->z - after[-1].z);
    const double mean = std::min(std::exp(std::lerp(after[-1].log_mean, after->log_mean, part)), most());
    possible[index] = {mean, mean * std::lerp(after[-1].dispersion, after->dispersion, std::clamp(part, 0.0, 1.0))};
  }
  return possible;
}

Interval FleetForecast::prediction(double level, double share) const {
  if (sources_.empty()) {
    const std::optional<Lattice> counts = known_counts();
    return counts ? prediction_bounds(*counts, level) : prediction_bounds(std::array{moments({})}, level, most());
  }
  moments(reference_scenario(sources_));
  if (sources_.has_likelihood()) return prediction_bounds(possible_moments(level), level, most());
  const auto count = static_cast<std::size_t>(share * std::clamp(50 / (1 - level), 4000.0, 1e5));
  std::vector<CountMoments> drawn(most_sets * count);
  const std::size_t sets =
      for_each_draw(sources_, count, [&](const Scenario& scenario, std::size_t index, std::size_t set) {
        drawn[set * count + index] = moments(scenario);
      });
  Interval widest{infinity, 0};
  for (std::size_t set = 0; set < sets; ++set) {
    const Interval own = prediction_bounds(std::span(drawn).subspan(set * count, count), level, most());
    widest = {std::min(widest.lower, own.lower), std::max(widest.upper, own.upper)};
  }
  return widest;
}

// The groups are even in the square root of the age, as a rate can change fastest near 0.
std::vector<Counted> pooled_ages(std::span<const Counted> ages, const ForecastPeriod& period, std::size_t groups) {
  std::map<double, double> distinct;
  Interval roots{infinity, 0};
  for (const auto& [age, count] : ages) {
    if (period.horizon_at(age) == 0 || count == 0) continue;
    if (distinct.size() <= groups) distinct[age] += count;
    roots = {std::min(roots.lower, std::sqrt(age)), std::max(roots.upper, std::sqrt(age))};
  }
  std::vector<Counted> pooled;
  if (distinct.size() <= groups) {
    for (const auto& [age, count] : distinct) pooled.push_back({age, count});
    return pooled;
  }
  // New units are a group of their own, and so are those whose warranty ends within the period.
  pooled.assign(2 * groups + 3, {0, 0});
  const double per_root = static_cast<double>(groups) / std::max(roots.upper - roots.lower, 1e-300);
  for (const auto& [age, count] : ages) {
    if (period.horizon_at(age) == 0 || count == 0) continue;
    const auto place = std::min(static_cast<std::size_t>((std::sqrt(age) - roots.lower) * per_root), groups);
    Counted& group = pooled[age == 0 ? 0 : 1 + 2 * place + (period.horizon_at(age) < period.length ? 1 : 0)];
    group = {group.time + count * age, group.count + count};
  }
  std::erase_if(pooled, [](const Counted& group) { return group.count == 0; });
  for (Counted& group : pooled) group.time /= group.count;
  return pooled;
}

}  // namespace rel
