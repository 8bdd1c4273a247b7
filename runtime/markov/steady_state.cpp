#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/markov/elimination.hpp"

namespace rel {
namespace {

void normalise(Distribution& values) {
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value /= total;
}

/// A guess from the balance of flows along a spanning tree. It is exact for a reversible chain.
std::uint32_t likeliest_state(const Chain& chain) {
  std::vector<double> log_weights(chain.size());
  std::vector<bool> seen(chain.size());
  std::vector<std::uint32_t> queue = {0};
  seen[0] = true;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const auto& [from, to, rate] : chain.from(queue[next])) {
      if (seen[to]) continue;
      const auto ways_on = chain.from(to);
      const auto back = std::lower_bound(ways_on.begin(), ways_on.end(), Transition{to, from, 0});
      log_weights[to] = log_weights[from] + std::log(rate) -
                        std::log(back != ways_on.end() && back->to == from ? back->rate : chain.exit_rate(to));
      seen[to] = true;
      queue.push_back(to);
    }
  }
  return static_cast<std::uint32_t>(std::max_element(log_weights.begin(), log_weights.end()) - log_weights.begin());
}

/// The time in each state for a unit of time in the root. With a likely root nothing overflows, and what underflows
/// does not matter.
Distribution by_elimination(const Chain& chain, Elimination& elimination) {
  std::uint32_t root = likeliest_state(chain);
  for (int attempt = 0; attempt < 30; ++attempt) {
    if (const auto trap = elimination.factorise(0, root)) {
      root = *trap;
      continue;
    }
    Distribution times(chain.size());
    for (const Transition& one : chain.from(root)) times[one.to] = one.rate;
    elimination.solve(times);
    times[root] = 1;
    const auto too_large = std::find_if(times.rbegin(), times.rend(), [](double time) { return !(time < 1e250); });
    if (too_large == times.rend()) {
      normalise(times);
      return times;
    }
    root = static_cast<std::uint32_t>(too_large.base() - times.begin() - 1);
  }
  throw Error("this chain's probabilities span more than the range of numbers", "check its rates");
}

/// Gauss and Seidel's sweeps, which are free of subtraction too. They can stall far from the answer on a chain of
/// weakly joined parts, so they count only if two different starts agree.
std::optional<Distribution> by_sweeps(const Chain& chain, double operations) {
  std::vector<Transition> reversed = chain.transitions();
  for (Transition& one : reversed) std::swap(one.from, one.to);
  const Chain incoming(chain.size(), std::move(reversed));
  Distribution first(chain.size(), 1);
  Distribution second(chain.size());
  for (std::size_t state = 0; state < chain.size(); ++state)
    second[state] = 0.1 + std::fmod(0.618034 * static_cast<double>(state), 1) +
                    static_cast<double>(state) / static_cast<double>(chain.size());
  const auto sweeps = static_cast<std::size_t>(operations / static_cast<double>(4 * chain.transitions().size()));
  for (std::size_t sweep = 0; sweep < sweeps; ++sweep) {
    check_interrupt();
    double change = 0;
    for (std::size_t step = 0; step < 2 * chain.size(); ++step) {
      const std::size_t state = step < chain.size() ? step : 2 * chain.size() - 1 - step;
      double first_flow = 0;
      double second_flow = 0;
      for (const Transition& one : incoming.from(state)) {
        first_flow += first[one.to] * one.rate;
        second_flow += second[one.to] * one.rate;
      }
      const double before = std::exchange(first[state], first_flow / chain.exit_rate(state));
      second[state] = second_flow / chain.exit_rate(state);
      if (first[state] > 1e-280) change = std::max(change, std::abs(before / first[state] - 1));
    }
    normalise(first);
    normalise(second);
    const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-10 * a + 1e-280; };
    if (change < 1e-11 && std::equal(first.begin(), first.end(), second.begin(), agree)) return first;
  }
  return std::nullopt;
}

}  // namespace

Distribution steady_state(const Chain& chain) {
  if (chain.size() == 1) return {1};
  // Elimination fills in badly where each state has many neighbours, and just there sweeps converge fast.
  if (chain.size() > 1500 && chain.transitions().size() > 5 * chain.size()) {
    if (auto found = by_sweeps(chain, 1e9 * std::min(1.0, static_cast<double>(chain.size()) / 5e4))) return *found;
  }
  Elimination elimination(chain);
  if (elimination.is_affordable()) return by_elimination(chain, elimination);
  if (auto found = by_sweeps(chain, 1e10)) return *found;
  throw NeedsSimulation("this Markov chain is too densely joined to eliminate, and too slow to settle by iteration",
                        "merge like states");
}

}  // namespace rel
