#include "tests/bench/coverage_trials.hpp"

#include <algorithm>
#include <mutex>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"

namespace rel {

Test draw_test(const Design& design, const LifeLaw& law, std::mt19937_64& random) {
  std::vector<double> lives(design.units);
  for (double& life : lives) life = law.quantile(Chance::of(std::uniform_real_distribution<double>(1e-300, 1)(random)));
  std::vector<double> sorted = lives;
  std::sort(sorted.begin(), sorted.end());
  auto seen = std::make_shared<Observations>();
  for (std::size_t unit = 0; unit < design.units; ++unit) {
    const double stop =
        design.last_failure > 0
            ? sorted[design.last_failure - 1]
            : std::lerp(law.quantile(Chance::of(design.first_share)), law.quantile(Chance::of(design.last_share)),
                        static_cast<double>(unit) / static_cast<double>(design.units - 1));
    if (lives[unit] <= stop) {
      seen->failures.push_back({lives[unit]});
    } else {
      seen->survivors.push_back({stop});
    }
  }
  return make_test({seen});
}

Tally tally(std::size_t samples, double truth,
            const std::function<Bounds(std::mt19937_64&, std::uint64_t seed)>& find) {
  Tally counts;
  std::mutex guard;
  for_each_piece(samples, 4, [&](std::size_t begin, std::size_t end) {
    for (std::size_t sample = begin; sample < end; ++sample) {
      std::mt19937_64 random(sample + 1);
      try {
        const Bounds bounds = find(random, sample + 1);
        const std::lock_guard lock(guard);
        counts = {counts.tried + 1, counts.lower + (bounds.lower <= truth ? 1 : 0),
                  counts.upper + (bounds.upper >= truth ? 1 : 0)};
      } catch (const Error&) {
        continue;
      }
    }
  });
  return counts;
}

}  // namespace rel
