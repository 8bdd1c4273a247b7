#include "runtime/fleet/history.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

History::History(std::vector<Unit> units, std::span<const Event> events)
    : units_(std::move(units)), firsts_(units_.size() + 1), ages_(events.size()) {
  if (units_.empty()) throw Error("a history needs at least one unit", "", "ends");
  for (const auto& [unit, age] : events) {
    const Unit& own = units_[unit];
    if (age > own.end) {
      throw Error(fmt::format("unit {} fails at {:g}, after its watch ends at {:g}", unit + 1, age, own.end),
                  "`events` are ages and not the times between failures, and `ends` are in the same order", "events");
    }
    if (age < 0) throw Error(fmt::format("unit {} fails at the negative age {:g}", unit + 1, age), "", "events");
    if (own.entry > 0 && age <= own.entry)
      throw Error(fmt::format("unit {} fails at {:g}, which is not after its entry at {:g}", unit + 1, age, own.entry),
                  "", "events");
    ++firsts_[unit + 1];
  }
  std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
  std::vector<std::size_t> next = firsts_;
  for (const auto& [unit, age] : events) ages_[next[unit]++] = age;
  for (std::size_t unit = 0; unit < units_.size(); ++unit) {
    const auto [entry, end, is_retired] = units_[unit];
    if (!(entry >= 0 && end >= entry))
      throw Error(fmt::format("the watch of unit {} runs from {:g} to {:g}", unit + 1, entry, end), "",
                  entry != 0 ? "entries" : "ends");
    std::sort(ages_.data() + firsts_[unit], ages_.data() + firsts_[unit + 1]);
    total_time_ += end - entry;
    longest_ = std::max(longest_, end);
    has_late_entry_ = has_late_entry_ || entry > 0;
    stops_at_failures_ = stops_at_failures_ && !events_of(unit).empty() && events_of(unit).back() == end;
  }
  if (!(total_time_ > 0)) throw Error("no unit in this history was watched for any time", "", "ends");
  if (std::isinf(total_time_)) throw Error("this overflows: the total time is too large for a number", "", "ends");
}

// Under a constant rate, a unit's failures lie evenly within its watch (Kvaloy and Lindqvist, 1998).
std::optional<RateTrend> laplace_trend(const History& history) {
  double lateness = 0;
  double variance = 0;
  for (std::size_t unit = 0; unit < history.units().size(); ++unit) {
    const History::Unit& own = history.units()[unit];
    for (const double age : history.free_events_of(unit)) {
      lateness += (age - std::midpoint(own.entry, own.end)) / history.longest();
      variance += square((own.end - own.entry) / history.longest()) / 12;
    }
  }
  if (variance == 0) return std::nullopt;
  const double score = lateness / std::sqrt(variance);
  return RateTrend{score, 2 * normal_cdf(-std::abs(score))};
}

Observations gaps_of(const History& history) {
  Observations gaps;
  for (std::size_t unit = 0; unit < history.units().size(); ++unit) {
    const History::Unit& own = history.units()[unit];
    bool has_start = own.entry == 0;
    double last = 0;
    for (const double age : history.events_of(unit)) {
      if (std::exchange(has_start, true)) gaps.failures.push_back({age - last, 1});
      last = age;
    }
    if (has_start && own.end > last) gaps.survivors.push_back({own.end - last, 1});
  }
  return gaps;
}

}  // namespace rel
