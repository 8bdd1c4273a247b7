// The likelihood is the product over the rows of (F[past] - F[first])^count, where F[j] is the share that fails before
// cell j. It is raised by turns with Turnbull's self-consistency step, which is sure but slow, and with an iterative
// convex minorant step, which is Newton's on the diagonal and empties cells exactly (Wellner and Zhan's hybrid).
#include "runtime/life/curves/turnbull.hpp"

#include <algorithm>
#include <tuple>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Row = SpannedRecords::Row;

/// Shares are differences of these sums, and one unit in a huge fleet must keep its digits.
using Sums = std::vector<long double>;

Sums running_sums(const std::vector<double>& shares) {
  Sums sums(shares.size() + 1);
  for (std::size_t cell = 0; cell < shares.size(); ++cell) sums[cell + 1] = sums[cell] + shares[cell];
  return sums;
}

double chance_of(const Row& row, const Sums& sums) { return static_cast<double>(sums[row.past] - sums[row.first]); }

/// Shares each row's units among its cells as the curve says. At the maximum no cell grows, and none with a share
/// shrinks; the greatest relative change is returned.
double share_out(const SpannedRecords& records, std::vector<double>& shares) {
  const Sums sums = running_sums(shares);
  Sums steps(sums.size());
  for (const Row& row : records.rows) {
    const double weight = row.count / (records.units * chance_of(row, sums));
    steps[row.first] += weight;
    steps[row.past] -= weight;
  }
  long double factor = 0;
  double change = 0;
  for (std::size_t cell = 0; cell < shares.size(); ++cell) {
    factor += steps[cell];
    const auto growth = static_cast<double>(factor - 1);
    change = std::max(change, shares[cell] > 0 ? std::abs(growth) : growth);
    shares[cell] *= static_cast<double>(factor);
  }
  return change;
}

/// The rising sums from 0 to 1 that are nearest to Newton's targets, by pooling adjacent violators.
Sums newton_sums(const SpannedRecords& records, const Sums& sums) {
  std::vector<double> slopes(sums.size());
  std::vector<double> bends(sums.size());
  for (const Row& row : records.rows) {
    const double chance = chance_of(row, sums);
    slopes[row.past] += row.count / chance;
    slopes[row.first] -= row.count / chance;
    bends[row.past] += row.count / square(chance);
    bends[row.first] += row.count / square(chance);
  }
  struct Pool {
    long double value;
    double weight;
    std::size_t size;
  };
  std::vector<Pool> pools;
  for (std::size_t border = 1; border + 1 < sums.size(); ++border) {
    Pool pool{sums[border] + slopes[border] / bends[border], bends[border], 1};
    for (; !pools.empty() && pools.back().value >= pool.value; pools.pop_back()) {
      const Pool& before = pools.back();
      const double weight = before.weight + pool.weight;
      pool = {pool.value + (before.value - pool.value) * (before.weight / weight), weight, before.size + pool.size};
    }
    pools.push_back(pool);
  }
  Sums target = {0};
  for (const Pool& pool : pools) target.insert(target.end(), pool.size, std::clamp(pool.value, 0.0L, sums.back()));
  target.push_back(sums.back());
  return target;
}

/// Moves towards Newton's sums, by as much as raises the likelihood.
void climb(const SpannedRecords& records, std::vector<double>& shares) {
  const Sums sums = running_sums(shares);
  const Sums target = newton_sums(records, sums);
  for (int halvings = 0; halvings < 6; ++halvings) {
    const double length = std::ldexp(1.0, -halvings);
    double gain = 0;
    for (const Row& row : records.rows) {
      const double chance = chance_of(row, sums);
      gain += row.count * std::log1p(length * (chance_of(row, target) - chance) / chance);
    }
    if (!(gain > 0)) continue;
    for (std::size_t cell = 0; cell < shares.size(); ++cell)
      shares[cell] = std::lerp(shares[cell], static_cast<double>(target[cell + 1] - target[cell]), length);
    return;
  }
}

}  // namespace

SpannedRecords::SpannedRecords(const Observations& seen) {
  const Observations records = aligned(seen);
  // A unit found failed at its first inspection may be one of those that were dead from the start.
  const bool dead_at_start = !records.failures.empty() && records.failures.front().time == 0;
  for (const auto& [time, count] : records.failures) rows.push_back({{time, false}, time, count});
  for (const auto& [time, count] : records.survivors) rows.push_back({{time, true}, infinity, count});
  for (const auto& [from, to, count] : records.intervals)
    rows.push_back({{from, from > 0 || !dead_at_start}, to, count});
  std::stable_sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
    return std::tie(a.start.time, a.start.just_after) < std::tie(b.start.time, b.start.just_after);
  });
  std::vector<Row*> by_end;
  by_end.reserve(rows.size());
  for (Row& row : rows) by_end.push_back(&row);
  std::sort(by_end.begin(), by_end.end(), [](const Row* a, const Row* b) { return a->end < b->end; });

  auto next = rows.begin();
  for (Row* ending : by_end) {
    const auto unopened = next;
    const auto starts_in_time = [&](const Moment& start) {
      return start.just_after ? start.time < ending->end : start.time <= ending->end;
    };
    for (; next != rows.end() && starts_in_time(next->start); ++next) next->first = cells.size();
    if (next != unopened) cells.push_back({(next - 1)->start.time, ending->end});
    ending->past = cells.size();
    units += ending->count;
  }
}

std::vector<double> turnbull_shares(const SpannedRecords& records) {
  constexpr int most_rounds = 20'000;
  // Rounding may keep a large sample from settling any further. A small one goes on to the last digits, so that a
  // share such as a half is met exactly.
  constexpr double settled = 1e-9;
  int polishing_rounds = 20;
  std::vector<double> shares(records.cells.size(), 1 / static_cast<double>(records.cells.size()));
  double change = share_out(records, shares);
  for (int round = 0; round < most_rounds && change > 1e-14; ++round) {
    if (change < settled && --polishing_rounds < 0) break;
    check_interrupt();
    climb(records, shares);
    change = share_out(records, shares);
  }
  if (!(change < 1e-5))
    throw Error("Turnbull's estimate does not settle on these records", "fit a `law` instead", "from");
  // A cell that is on the verge of being empty only tends to it.
  for (double& share : shares) share = share * records.units < 1e-6 ? 0 : share;
  return shares;
}

std::vector<CurveFall> turnbull_falls(const Observations& seen) {
  const SpannedRecords records(seen);
  const std::vector<double> shares = turnbull_shares(records);
  const Sums sums = running_sums(shares);
  const auto failed_before = [&](std::size_t cell) {
    return Chance{static_cast<double>(sums[cell] / sums.back()),
                  static_cast<double>((sums.back() - sums[cell]) / sums.back())};
  };
  std::vector<CurveFall> falls;
  for (std::size_t cell = 0; cell < shares.size(); ++cell) {
    if (shares[cell] > 0 && std::isfinite(records.cells[cell].upper))
      falls.push_back({records.cells[cell], failed_before(cell), failed_before(cell + 1)});
  }
  return falls;
}

}  // namespace rel
