#include "runtime/estimation/test.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

void check_observations(const Observations& seen) {
  for (const Counted& row : seen.failures) {
    if (!(row.time >= 0) || row.count < 0) {
      non_negative(row.time, "failures");
      whole(row.count, "count");
    }
  }
  for (const Counted& row : seen.survivors) {
    if (!(row.time >= 0) || row.count < 0) {
      non_negative(row.time, "survivors");
      whole(row.count, "count");
    }
  }
  for (const Inspected& row : seen.intervals) {
    non_negative(row.from, "intervals");
    whole(row.count, "intervals");
    if (!(row.from < row.to)) {
      throw Error(fmt::format("an interval must end after it starts, but one runs from {:g} to {:g}", row.from, row.to),
                  "rows are [from, to, count]; a failure at a known time belongs in `failures`", "intervals");
    }
  }
}

Error mismatch(Scheme scheme, const std::string& why, const char* help) {
  return Error(fmt::format("the data do not fit scheme {}: {}", scheme_name(scheme), why), help, "scheme");
}

Error survivors_in_complete_test(double survivors) {
  return mismatch(Scheme::NUN, fmt::format("every unit must fail, but {:.0f} survived", survivors),
                  "a test stopped earlier is NUr or NUT");
}

void check_scheme(const Test& test) {
  if (!test.scheme) return;
  if (test.stopped_at_failure() && test.failures == 0) {
    throw mismatch(*test.scheme, "it stops at a failure, and there is none",
                   "a test stopped at a time is NUT, NRT or NMT");
  }
  if (!test.has_times || test.survivors == 0 || test.is_renewed()) return;
  if (test.scheme == Scheme::NUN) throw survivors_in_complete_test(test.survivors);
  if (!test.has_one_stop()) {
    throw mismatch(*test.scheme, "all survivors must stop at one time, not before the last failure",
                   "leave `scheme` out, or use NRT or NRr if failed units were replaced");
  }
  if (test.scheme == Scheme::NUr && !is_same_time(test.last_survivor, test.last_failure)) {
    throw mismatch(*test.scheme,
                   fmt::format("it stops at the last failure, {:g}, but survivors ran to {:g}", test.last_failure,
                               test.last_survivor),
                   "a test stopped at a time is NUT");
  }
}

Test totals_only(const TestRecord& record, double failures, double total_time) {
  Test test = summarise(std::make_shared<Observations>(), record.scheme);
  test.has_times = false;
  test.positions = record.units;
  test.failures = failures;
  test.total_time = total_time;
  return test;
}

/// A record that gives a count of failures, or a total time, and no times of single units.
Test from_counts(const TestRecord& record, bool renewed) {
  const double failures = record.failure_count.value_or(0);
  const bool never_replaced = record.scheme ? !renewed : !record.total_time;
  if (record.units && never_replaced && failures > *record.units) {
    throw Error(
        fmt::format("{:.0f} failures cannot come from {:.0f} units that are not replaced", failures, *record.units),
        "if failed units were repaired or replaced, say so with `scheme = NMT` or `NRT`", "failure_count");
  }
  if (record.total_time) {
    if (!record.failure_count)
      throw Error("`total_time` needs `failure_count`", "with no failures, write `failure_count = 0`", "total_time");
    if (record.scheme == Scheme::NUN && record.units && failures < *record.units)
      throw survivors_in_complete_test(*record.units - failures);
    return totals_only(record, failures, *record.total_time);
  }
  if (!record.units || !record.duration) {
    throw Error(
        "this test holds no running times",
        "give `failures` and `survivors`, or `data`, or `units` and `duration`, or `failure_count` and `total_time`");
  }
  if (renewed && failures > 0) return totals_only(record, failures, *record.units * *record.duration);
  auto seen = std::make_shared<Observations>();
  if (failures > 0) seen->intervals.push_back({0, *record.duration, failures});
  if (failures < *record.units) seen->survivors.push_back({*record.duration, *record.units - failures});
  return summarise(seen, record.scheme);
}

[[noreturn]] void ask_for_duration(double unlisted, double units) {
  throw Error(fmt::format("{:.0f} of the {:.0f} units are not listed", unlisted, units),
              "give `duration`, the time to which they survived", "units");
}

/// Adds the units that `units` counts and the lists leave out.
Test add_unlisted(const Test& listed, const TestRecord& record) {
  const double unlisted = *record.units - listed.units();
  if (unlisted < 0) {
    throw Error(fmt::format("`units` is {:.0f}, but {:.0f} units are listed", *record.units, listed.units()),
                "if failed units were replaced, say so with `scheme = NRT` or `NRr`", "units");
  }
  if (unlisted == 0) return listed;
  if (!record.duration && listed.scheme != Scheme::NUr) ask_for_duration(unlisted, *record.units);
  auto seen = std::make_shared<Observations>(*listed.seen);
  seen->survivors.push_back({record.duration.value_or(listed.last_failure), unlisted});
  return summarise(seen, record.scheme);
}

/// Where failed units are renewed, `units` counts places. Each runs for the whole duration and ends with a survivor.
Test fill_places(const Test& listed, const TestRecord& record) {
  const double places = *record.units;
  if (!record.duration) {
    if (listed.units() < places) ask_for_duration(places - listed.units(), places);
    return listed;
  }
  const double stop = *record.duration;
  const double whole_time = places * stop;
  if (listed.survivors >= places || listed.total_time >= whole_time * (1 - 1e-9)) return listed;

  const auto completed = [&](double untouched, bool with_replacements) {
    auto seen = std::make_shared<Observations>(*listed.seen);
    if (untouched > 0) seen->survivors.push_back({stop, untouched});
    for (const Counted& failure : seen->failures) {
      if (with_replacements && failure.time < stop) seen->survivors.push_back({stop - failure.time, failure.count});
    }
    return summarise(seen, record.scheme);
  };
  // The list may lack the units that never failed, the replacements, or both.
  const double untouched = (whole_time - listed.total_time) / stop;
  if (listed.survivors > 0 && is_same_time(untouched, std::round(untouched)))
    return completed(std::round(untouched), false);
  if (Test test = completed(places - listed.units(), true); is_same_time(test.total_time, whole_time)) return test;
  // Some places failed more than once, and which ones is not known.
  if (listed.survivors == 0) return totals_only(record, listed.failures, whole_time);
  throw Error(
      fmt::format("{:.0f} places ran {:g} in all, but the listed times add up to {:g}, and the rest cannot be told",
                  places, whole_time, listed.total_time),
      "list the survivor of every place, at its own age; or list none", "survivors");
}

void check_duration(const Test& test, const TestRecord& record) {
  if (!record.units || !record.duration) return;
  if (const double available = *record.units * *record.duration; test.total_time > available * (1 + 1e-6)) {
    throw Error(fmt::format("the running time is {:g}, but {:.0f} units can run only {:g} within the `duration`",
                            test.total_time, *record.units, available),
                "check `units`, `duration` and the times", "duration");
  }
  if (!record.seen || record.seen->failures.empty() || (test.scheme != Scheme::NRr && test.scheme != Scheme::NMr))
    return;
  double latest = 0;
  for (const auto& [time, count] : record.seen->failures) latest += time * count;
  if (*record.duration > latest * (1 + 1e-9)) {
    throw mismatch(*test.scheme,
                   fmt::format("it stops at the last failure, by {:g} at the latest, but `duration` is {:g}", latest,
                               *record.duration),
                   "a test stopped at a time is NRT or NMT");
  }
}

Test from_times(const TestRecord& record, const Test& listed) {
  const double longest = std::max(listed.last_failure, listed.last_survivor);
  if (record.duration && longest > *record.duration && !is_same_time(longest, *record.duration)) {
    throw Error(fmt::format("a unit ran to {:g}, past the test's `duration` of {:g}", longest, *record.duration), "",
                "duration");
  }
  if (record.duration && !record.units && listed.survivors == 0 && longest < *record.duration) {
    throw Error("`duration` needs `units`, to know how many survived to it", "give the number of units on test",
                "duration");
  }
  if (record.failure_count && *record.failure_count != listed.failures) {
    throw Error(fmt::format("`failure_count` is {:.0f}, but {:.0f} failures are listed", *record.failure_count,
                            listed.failures),
                "leave `failure_count` out when the failures are listed", "failure_count");
  }
  Test test = !record.units ? listed : listed.is_renewed() ? fill_places(listed, record) : add_unlisted(listed, record);
  if (!record.total_time || std::abs(*record.total_time - test.total_time) <= 1e-6 * test.total_time) return test;
  if (*record.total_time > test.total_time && test.is_renewed() && test.survivors == 0) {
    return totals_only(record, test.failures, *record.total_time);
  }
  throw Error(
      fmt::format("`total_time` is {:g}, but the units' times add up to {:g}", *record.total_time, test.total_time),
      "leave `total_time` out, or list the rest of the running time in `survivors`", "total_time");
}

}  // namespace

std::string_view scheme_name(Scheme scheme) {
  switch (scheme) {
    case Scheme::NUN:
      return "NUN";
    case Scheme::NUr:
      return "NUr";
    case Scheme::NUT:
      return "NUT";
    case Scheme::NRr:
      return "NRr";
    case Scheme::NRT:
      return "NRT";
    case Scheme::NMr:
      return "NMr";
    case Scheme::NMT:
      return "NMT";
  }
  broken_invariant("a Scheme without a name");
}

bool Test::has_one_stop() const {
  return survivors == 0 || (is_same_time(first_survivor, last_survivor) && last_survivor >= last_failure * (1 - 1e-9));
}

bool Test::stopped_at_failure() const {
  if (scheme) return scheme != Scheme::NUT && scheme != Scheme::NRT && scheme != Scheme::NMT;
  return has_times && seen->intervals.empty() && has_one_stop() &&
         (survivors == 0 || is_same_time(last_survivor, last_failure));
}

Test summarise(std::shared_ptr<const Observations> seen, std::optional<Scheme> scheme) {
  Test test{.seen = std::move(seen), .scheme = scheme, .first_survivor = infinity};
  for (const auto& [time, count] : test.seen->failures) {
    test.failures += count;
    test.total_time += count * time;
    if (count > 0) test.last_failure = std::max(test.last_failure, time);
  }
  for (const auto& [from, to, count] : test.seen->intervals) {
    test.failures += count;
    test.total_time += count * (from + to) / 2;
    if (count > 0) test.last_failure = std::max(test.last_failure, to);
  }
  for (const auto& [time, count] : test.seen->survivors) {
    if (count == 0) continue;
    test.survivors += count;
    test.total_time += count * time;
    test.first_survivor = std::min(test.first_survivor, time);
    test.last_survivor = std::max(test.last_survivor, time);
  }
  return test;
}

Test make_test(const TestRecord& record) {
  if (record.units) whole(*record.units, "units", 1);
  if (record.duration) positive(*record.duration, "duration");
  if (record.failure_count) whole(*record.failure_count, "failure_count");
  if (record.total_time) positive(*record.total_time, "total_time");
  const auto seen = record.seen ? record.seen : std::make_shared<Observations>();
  check_observations(*seen);

  const Test listed = summarise(seen, record.scheme);
  Test test = listed.units() > 0 ? from_times(record, listed) : from_counts(record, listed.is_renewed());
  if (!(test.total_time > 0)) throw Error("no unit in this test ran for any time", "", "survivors");
  if (std::isinf(test.total_time)) throw Error("the times in this test are too large to add up");
  if (test.is_renewed()) test.positions = record.units;
  check_scheme(test);
  check_duration(test, record);
  return test;
}

}  // namespace rel
