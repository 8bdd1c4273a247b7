#include "runtime/life/tests/inspections.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "runtime/life/tests/grouping.hpp"

namespace rel {
namespace {

constexpr double most_unlisted_inspections = 1000;

double width_of(const Inspected& row) { return row.to - row.from; }

/// With no exact times, the stretches in which nothing failed lay between inspections too. Where the listed intervals
/// are of one length, the inspections are taken to have gone on at that pace. Otherwise a gap is taken for a single
/// interval, unless it is longer than any that is listed. Returns false if a gap cannot be filled.
bool fill_gaps(std::vector<Inspected>& stretches, double end) {
  const auto [narrowest, widest] = std::minmax_element(
      stretches.begin(), stretches.end(), [](const auto& a, const auto& b) { return width_of(a) < width_of(b); });
  const double pace = width_of(*widest);
  const bool is_regular = width_of(*narrowest) > pace * (1 - 1e-6);
  std::vector<Inspected> filled;
  const auto fill_up_to = [&](double to, bool is_last) {
    const double from = filled.empty() ? 0 : filled.back().to;
    const double paces = (to - from) / pace;
    const double count = std::ceil(paces - 1e-6);
    const bool keeps_pace = is_regular && (is_last || count - paces < 1e-6);
    if (count > (keeps_pace ? most_unlisted_inspections : 1)) return false;
    for (int step = 1; step <= count; ++step)
      filled.push_back({filled.empty() ? 0 : filled.back().to, step < count ? from + step * pace : to, 0});
    return true;
  };
  for (const Inspected& stretch : stretches) {
    if (!fill_up_to(stretch.from, false)) return false;
    filled.push_back(stretch);
  }
  if (!fill_up_to(end, true)) return false;
  stretches = std::move(filled);
  return true;
}

bool has_time_inside(const std::vector<Inspected>& stretches, const std::vector<Counted>& rows) {
  return std::any_of(rows.begin(), rows.end(), [&](const Counted& row) {
    const auto around = std::partition_point(stretches.begin(), stretches.end(), [&](const Inspected& stretch) {
      return stretch.to <= row.time * (1 + 1e-9);
    });
    return around != stretches.end() && around->from < row.time * (1 - 1e-9);
  });
}

/// The distinct intervals of the records. Those with a count of 0 tell of inspections too.
std::vector<Inspected> listed_stretches(const Observations& seen) {
  Observations listed{.intervals = seen.intervals};
  for (Inspected& row : listed.intervals) row.count = 1;
  std::vector<Inspected> stretches = aligned(listed).intervals;
  for (Inspected& stretch : stretches) stretch.count = 0;
  return stretches;
}

}  // namespace

Inspections read_inspections(const Test& test) {
  if (!test.has_times) return {{}, "only its totals are known"};
  if (test.seen->intervals.empty() || test.failures == 0) return {};
  const Observations seen = merged(*test.seen);
  std::vector<Inspected> stretches = listed_stretches(*test.seen);
  const auto overlap = [](const Inspected& first, const Inspected& second) { return second.from < first.to; };
  if (std::adjacent_find(stretches.begin(), stretches.end(), overlap) != stretches.end())
    return {{}, "its intervals overlap, so the units were not inspected on one schedule"};
  if (has_time_inside(stretches, seen.failures))
    return {{}, "some failures have exact times while others of the same ages are known only to an interval"};
  if (test.is_renewed()) return {{}, "the records do not say when the replaced or repaired units were inspected"};
  if (test.scheme && test.stopped_at_failure() &&
      (seen.failures.empty() || seen.failures.back().time < test.last_failure))
    return {{}, "it stopped on finding a failure, and the records do not say when later inspections were due"};
  if (seen.failures.empty() && !fill_gaps(stretches, test.last_survivor))
    return {{}, "the records leave out inspections that found nothing, which belong in `intervals` with a count of 0"};
  if (has_time_inside(stretches, seen.survivors))
    return {{}, "some units were last seen between the inspections of others"};
  return {std::move(stretches)};
}

}  // namespace rel
