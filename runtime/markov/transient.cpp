#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/markov/elimination.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// One tick of the clock that runs at `pace`, faster than any state is left.
void tick(const Chain& chain, double pace, const double* now, double* next) {
  for (std::size_t state = 0; state < chain.size(); ++state)
    next[state] = now[state] * (1 - chain.exit_rate(state) / pace);
  const double per_pace = 1 / pace;
  for (const auto& [from, to, rate] : chain.transitions()) next[to] += now[from] * (rate * per_pace);
}

/// Uniformisation. It goes on until the weights underflow, since a state many steps away has all its chance in the last
/// terms.
Distribution by_ticks(const Chain& chain, Distribution now, double pace, double t) {
  const double mean = pace * t;
  const double first = std::max(0.0, std::floor(mean - 37 * std::sqrt(mean)));
  Distribution next(chain.size());
  Distribution sum(chain.size());
  double weight = 0;
  for (std::size_t count = 0;; ++count) {
    const auto ticks = static_cast<double>(count);
    if (count % 64 == 0) check_interrupt();
    if (ticks >= first) {
      weight = weight < 1e-290 || count % 64 == 0 ? poisson_mass(mean, ticks) : weight * mean / ticks;
      if (ticks > mean && (weight < 1e-290 || (weight < 1e-30 && count > 2 * chain.size() + 20))) return sum;
      for (std::size_t state = 0; state < sum.size(); ++state) sum[state] += weight * now[state];
    }
    tick(chain, pace, now.data(), next.data());
    now.swap(next);
  }
}

/// Each squaring would double the error in the rows' sums, which is what ruins the plain method on stiff chains.
void restore_sums(Matrix& chances) {
  for (Eigen::Index row = 0; row < chances.rows(); ++row) {
    const double stays = std::exchange(chances(row, row), 0);
    const double leaves = chances.row(row).sum();
    chances(row, row) = stays > 0.5 ? 1 - leaves : stays;
    if (stays <= 0.5) chances.row(row) /= stays + leaves;
  }
}

int squarings(const Chain& chain, double pace, double t) {
  return static_cast<int>(
      std::ceil(std::max(std::log2(pace) + std::log2(t) + 2, std::log2(static_cast<double>(chain.size())))));
}

/// The chances over a short step, from a series of positive terms, squared up to `t`.
Distribution by_squaring(const Chain& chain, const Distribution& start, double pace, double t) {
  constexpr int terms = 18;
  const auto size = static_cast<Eigen::Index>(chain.size());
  const int count = squarings(chain, pace, t);
  const double mean = pace * std::ldexp(t, -count);
  Matrix chances = Matrix::Identity(size, size);
  Matrix term = chances;
  Matrix next(size, size);
  for (int power = 1; power <= terms; ++power) {
    for (Eigen::Index row = 0; row < size; ++row) tick(chain, pace, term.row(row).data(), next.row(row).data());
    term = next * (mean / power);
    chances += term;
  }
  chances *= std::exp(-mean);
  for (int round = 0; round < count; ++round) {
    check_interrupt();
    restore_sums(chances);
    next.noalias() = chances * chances;
    chances.swap(next);
  }
  restore_sums(chances);
  Distribution result(chain.size());
  Eigen::Map<Eigen::RowVectorXd>(result.data(), size) =
      Eigen::Map<const Eigen::RowVectorXd>(start.data(), size).lazyProduct(chances);
  return result;
}

Chance split(const Distribution& values, const std::vector<bool>& watched) {
  Chance total{0, 0};
  for (std::size_t state = 0; state < values.size(); ++state) (watched[state] ? total.yes : total.no) += values[state];
  return total;
}

/// Implicit Euler steps, which no stiffness upsets, with Richardson's extrapolation over ever more of them.
std::optional<Distribution> by_implicit_steps(Elimination& elimination, const Distribution& start, double t,
                                              const std::vector<bool>& watched, double budget) {
  constexpr std::size_t highest_order = 6;
  std::vector<Distribution> coarser;
  for (int steps = 4; steps <= 1 << 14; steps *= 2) {
    budget -= elimination.operations() + 4 * (elimination.entries() + static_cast<double>(start.size())) * steps;
    if (budget < 0 || elimination.factorise(steps / t, std::nullopt)) break;
    std::vector<Distribution> row = {start};
    for (int step = 0; step < steps; ++step) {
      check_interrupt();
      for (double& value : row.front()) value *= steps / t;
      elimination.solve(row.front());
    }
    for (std::size_t order = 1; order <= std::min(coarser.size(), highest_order); ++order) {
      Distribution better = row.back();
      for (std::size_t state = 0; state < better.size(); ++state)
        better[state] += (better[state] - coarser[order - 1][state]) / (std::ldexp(1, static_cast<int>(order)) - 1);
      row.push_back(std::move(better));
    }
    if (coarser.size() > 1) {
      const Chance now = split(row.back(), watched);
      const Chance before = split(coarser.back(), watched);
      const auto settled = [](double a, double b) { return std::abs(a - b) <= 1e-8 * a + 1e-200; };
      if (settled(now.yes, before.yes) && settled(now.no, before.no)) {
        for (double& value : row.back()) value = std::max(value, 0.0);
        return row.back();
      }
    }
    coarser = std::move(row);
  }
  return std::nullopt;
}

}  // namespace

Distribution transient(const Chain& chain, const Distribution& start, double t, const std::vector<bool>& watched) {
  constexpr double quick = 3e8;
  constexpr double bearable = 4e10;
  double pace = 0;
  for (std::size_t state = 0; state < chain.size(); ++state) pace = std::max(pace, 1.0625 * chain.exit_rate(state));
  if (pace * t == 0) return start;
  t = std::min(t, 1e300 / pace);

  // The costs are in multiplications of a sparse product; a dense one does about four in the same time.
  const auto size = static_cast<double>(chain.size());
  const double per_tick = 2 * size + static_cast<double>(chain.transitions().size()) + 10;
  const double ticking = (pace * t + 12 * std::sqrt(pace * t) + 40) * per_tick;
  const double squaring =
      size > 4000 ? infinity : (squarings(chain, pace, t) * (size * size * size / 4 + 60) + 18 * size * per_tick);
  const double cheapest = std::min(ticking, squaring);
  if (cheapest > quick) {
    Elimination elimination(chain);
    if (auto found = elimination.is_affordable()
                         ? by_implicit_steps(elimination, start, t, watched, std::min(cheapest, bearable))
                         : std::nullopt)
      return *found;
  }
  if (cheapest > bearable)
    throw NeedsSimulation("this Markov chain is too large and too stiff to follow over so long a time",
                          "ask about the long run or a shorter time");
  return ticking < squaring ? by_ticks(chain, start, pace, t) : by_squaring(chain, start, pace, t);
}

}  // namespace rel
