#include "runtime/life/curves/rank_walk.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rel {
namespace {

bool has_highest_mark(const SpannedRecords::Row& row) { return row.count > 1 && std::isfinite(row.end); }

}  // namespace

RankWalk::RankWalk(const SpannedRecords& records, const std::vector<double>& shares, const Stream& stream)
    : records_(records), stream_(stream), levels_(records.rows.size()) {
  std::vector<double> before(shares.size() + 1);
  std::partial_sum(shares.begin(), shares.end(), before.begin() + 1);
  for (std::size_t index = 0; index < levels_.size(); ++index) {
    const SpannedRecords::Row& row = records.rows[index];
    draw_row(index, {before[row.first] / before.back(), before[row.past] / before.back()});
  }
}

double RankWalk::cost(const SpannedRecords& records) {
  const auto rows = static_cast<double>(records.rows.size());
  double variates = 0;
  for (const SpannedRecords::Row& row : records.rows) {
    const double share_of_cells = static_cast<double>(row.past - row.first) / static_cast<double>(records.cells.size());
    variates += has_highest_mark(row) ? std::min(row.count, 2 + 20 * rows * share_of_cells) : 1;
  }
  return variates;
}

void RankWalk::step() {
  redraw_rows();
  sort_marks();
  count_unmarked();
  respace();
}

void RankWalk::draw_row(std::size_t index, Interval within) {
  const SpannedRecords::Row& row = records_.rows[index];
  const auto least_of = [&](double count) {
    return count == 1 ? stream_.uniform() : -std::expm1(-stream_.exponential() / count);
  };
  const double lowest = within.lower + (within.upper - within.lower) * least_of(row.count);
  double highest = std::isinf(row.end) ? 1 : lowest;
  if (has_highest_mark(row)) highest = within.upper - (within.upper - lowest) * least_of(row.count - 1);
  levels_[index] = {lowest, std::max(lowest, highest)};
}

// Each row is drawn afresh between the rows that must lie under it, which come earlier in the list, and those that
// must lie over it, which come later.
void RankWalk::redraw_rows() {
  const std::size_t cells = records_.cells.size();
  std::vector<double> lowest_from(cells + 1, 1);
  for (std::size_t index = 0; index < levels_.size(); ++index) {
    double& lowest = lowest_from[records_.rows[index].first];
    lowest = std::min(lowest, levels_[index].lower);
  }
  for (std::size_t cell = cells; cell-- > 0;) lowest_from[cell] = std::min(lowest_from[cell], lowest_from[cell + 1]);

  std::vector<double> highest_ending(cells + 1, 0);
  double floor = 0;
  std::size_t border = 0;
  for (std::size_t index = 0; index < levels_.size(); ++index) {
    const SpannedRecords::Row& row = records_.rows[index];
    for (; border <= row.first; ++border) floor = std::max(floor, highest_ending[border]);
    draw_row(index, {floor, std::max(floor, lowest_from[row.past])});
    highest_ending[row.past] = std::max(highest_ending[row.past], levels_[index].upper);
  }
}

// The levels are spread evenly, so sorting them into as many buckets leaves little to do.
void RankWalk::sort_marks() {
  const std::size_t buckets = levels_.size();
  const auto bucket_of = [&](double level) {
    return std::min(static_cast<std::size_t>(level * static_cast<double>(buckets)), buckets - 1);
  };
  const auto each_mark = [&](const auto& visit) {
    for (std::uint32_t row = 0; row < levels_.size(); ++row) {
      visit(Mark{levels_[row].lower, row, false});
      if (has_highest_mark(records_.rows[row])) visit(Mark{levels_[row].upper, row, true});
    }
  };
  std::vector<std::uint32_t> places(buckets + 1);
  each_mark([&](const Mark& mark) { ++places[bucket_of(mark.level) + 1]; });
  std::partial_sum(places.begin(), places.end(), places.begin());
  marks_.resize(places.back());
  each_mark([&](const Mark& mark) { marks_[places[bucket_of(mark.level)]++] = mark; });
  const auto is_lower = [](const Mark& a, const Mark& b) {
    return a.level != b.level ? a.level < b.level : !a.is_highest && b.is_highest;
  };
  for (std::size_t bucket = 0, begin = 0; bucket < buckets; begin = places[bucket++]) {
    if (places[bucket] > begin + 1)
      std::sort(marks_.begin() + static_cast<std::ptrdiff_t>(begin), marks_.begin() + places[bucket], is_lower);
  }
}

// A row's other units are uniform between its two marks. Survivors all reach up to 1, and are placed as one pool.
void RankWalk::count_unmarked() {
  unmarked_.assign(marks_.size() + 1, 0);
  std::vector<std::uint32_t> lowest_mark(levels_.size());
  double pool = 0;
  double previous = 0;
  for (std::uint32_t index = 0; index < marks_.size(); ++index) {
    const Mark& mark = marks_[index];
    if (pool > 0 && mark.level > previous) {
      const double placed = stream_.binomial(pool, (mark.level - previous) / (1 - previous));
      unmarked_[index] += placed;
      pool -= placed;
    }
    previous = mark.level;
    const SpannedRecords::Row& row = records_.rows[mark.row];
    if (mark.is_highest) {
      scatter(row.count - 2, lowest_mark[mark.row], index);
    } else if (std::isinf(row.end)) {
      pool += row.count - 1;
    } else {
      lowest_mark[mark.row] = index;
    }
  }
  unmarked_.back() = pool;
}

/// Counts `units` uniform levels between two marks into the gaps there, by halving the stretch.
void RankWalk::scatter(double units, std::size_t from, std::size_t to) {
  if (units <= 0) return;
  const double width = marks_[to].level - marks_[from].level;
  if (to == from + 1 || width <= 0) {
    unmarked_[to] += units;
    return;
  }
  const std::size_t middle = (from + to) / 2;
  const double below = stream_.binomial(units, (marks_[middle].level - marks_[from].level) / width);
  scatter(below, from, middle);
  scatter(units - below, middle, to);
}

// Given only their order, the levels are the order statistics of a uniform sample, whose gaps are gamma variates over
// their sum. This moves the whole curve at once, which drawing row by row would take as many steps as there are units.
void RankWalk::respace() {
  const auto gap = [&](double units) { return units == 0 ? stream_.exponential() : stream_.gamma(units + 1); };
  double total = 0;
  for (std::size_t index = 0; index < marks_.size(); ++index) marks_[index].level = total += gap(unmarked_[index]);
  total += gap(unmarked_.back());
  for (const Mark& mark : marks_) {
    Interval& level = levels_[mark.row];
    if (!mark.is_highest) level.lower = mark.level / total;
    if (std::isfinite(records_.rows[mark.row].end)) level.upper = mark.level / total;
  }
}

}  // namespace rel
