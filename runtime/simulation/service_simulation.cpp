#include "runtime/simulation/service_simulation.hpp"

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/simulation/event_tools.hpp"
#include "runtime/simulation/survival_grid.hpp"

namespace rel {
namespace {

struct Visit {
  double arrival;
  /// When it leaves the queue, and the system. Both are the arrival for a request that is refused.
  double start;
  double end;
  bool is_admitted;
  bool is_served;
};

/// Requests are served in order, so a request's whole visit is known the moment it arrives: it starts when the first
/// channel comes free. The loop therefore takes one turn for a failure and its repair together.
class ServiceRunner {
public:
  ServiceRunner(const ServiceDesign& design, std::uint64_t seed)
      : design_(design),
        calls_(design.between_calls, seed, 1),
        services_(design.service, seed, 2),
        patience_(design.patience, seed, 3),
        arrivals_(design.sources.value_or(1)),
        channels_(design.channels) {}

  template <class Observe>
  void run(std::uint64_t index, double until, const Observe& observe) {
    for (Variates* variates : {&calls_, &services_, &patience_}) variates->start_run(index);
    for (std::size_t source = 0; source < design_.sources.value_or(1); ++source) arrivals_.set(source, calls_.next());
    for (std::size_t channel = 0; channel < design_.channels; ++channel) channels_.set(channel, 0);
    waiting_.clear();
    const bool has_room_limit = std::isfinite(design_.waiting_room);
    const bool is_impatient = design_.patience != nullptr;
    const bool is_closed = design_.sources.has_value();
    for (std::uint64_t turn = 1; arrivals_.first_time() <= until; ++turn) {
      if (turn % 65536 == 0) {
        check_interrupt();
        check_limit(Limit::events, 20 * static_cast<double>(turn), "one run has too many events, at 20 each",
                    "look for laws that take no time");
      }
      const double arrival = arrivals_.first_time();
      Visit visit{arrival, std::max(arrival, channels_.first_time()), 0, true, true};
      if (has_room_limit || is_impatient) limit_wait(visit);
      visit.end = visit.start;
      if (visit.is_served) channels_.set(channels_.first(), visit.end += services_.next());
      arrivals_.set(arrivals_.first(), (is_closed ? visit.end : arrival) + calls_.next());
      observe(visit);
    }
  }

private:
  void limit_wait(Visit& visit) {
    if (visit.start == visit.arrival) return;
    while (waiting_.first() <= visit.arrival) waiting_.pop();
    visit.is_admitted = static_cast<double>(waiting_.size()) < design_.waiting_room;
    const double gives_up = !visit.is_admitted ? visit.arrival
                            : design_.patience ? visit.arrival + patience_.next()
                                               : infinity;
    visit.is_served = visit.start <= gives_up;
    visit.start = std::min(visit.start, gives_up);
    if (visit.is_admitted && std::isfinite(design_.waiting_room)) waiting_.push(visit.start);
  }

  const ServiceDesign& design_;
  Variates calls_;
  Variates services_;
  Variates patience_;
  Timers arrivals_;
  Timers channels_;
  TimeHeap waiting_;
};

struct Totals {
  double queue_time = 0;
  double service_time = 0;
  double arrived = 0;
  double admitted = 0;
  double served = 0;
  double waited = 0;
  double stayed = 0;
};

void add_means(const ServiceDesign& design, const Period& period, const Totals& totals, std::span<double> sums) {
  using enum ServiceSimulation::Mean;
  const auto add = [&](ServiceSimulation::Mean what, double top, double bottom) {
    RatioSums::add(sums.subspan(static_cast<std::size_t>(what) * RatioSums::width), top, bottom);
  };
  const double length = period.horizon - period.warmup;
  add(busy, totals.service_time, length);
  add(idle, std::max(0.0, static_cast<double>(design.channels) * length - totals.service_time), length);
  add(in_queue, totals.queue_time, length);
  add(in_system, totals.queue_time + totals.service_time, length);
  add(throughput, totals.served, length);
  add(wait, totals.waited, totals.admitted);
  add(sojourn, totals.stayed, totals.admitted);
  add(loss, totals.arrived - totals.served, totals.arrived);
}

}  // namespace

ServiceSimulation::ServiceSimulation(ServiceDesign design, const Effort& effort, const Period& period)
    : design_(std::move(design)), effort_(effort), period_(period) {
  check_limit(Limit::items, static_cast<double>(design_.channels + design_.sources.value_or(0)),
              "there are too many sources and channels to simulate");
}

double ServiceSimulation::cost(double duration) const {
  const auto callers = static_cast<double>(design_.sources.value_or(1));
  return 4 + callers + static_cast<double>(design_.channels) +
         (duration > 0 ? callers * duration / std::max(0.0, design_.between_calls->mean()) : 0);
}

Measured ServiceSimulation::mean(Mean what) {
  const auto batch = [design = design_, period = period_, seed = effort_.seed](std::size_t first, std::size_t count,
                                                                               std::span<double> sums) {
    ServiceRunner runner(design, seed);
    const double from = period.warmup;
    const double until = period.horizon;
    for (std::size_t run = first; run < first + count; ++run) {
      Totals totals;
      runner.run(run, until, [&](const Visit& visit) {
        totals.queue_time += overlap(visit.arrival, visit.start, from, until);
        totals.service_time += overlap(visit.start, visit.end, from, until);
        if (visit.arrival < from) return;
        totals.arrived += 1;
        totals.admitted += visit.is_admitted ? 1 : 0;
        totals.served += visit.is_served ? 1 : 0;
        totals.waited += visit.start - visit.arrival;
        totals.stayed += visit.end - visit.arrival;
      });
      add_means(design, period, totals, sums);
    }
  };
  if (!means_)
    means_.emplace(effort_, cost(period_.horizon), static_cast<std::size_t>(Mean::count) * RatioSums::width, batch);
  const auto channels = static_cast<double>(design_.channels);
  const double most_requests =
      std::min(design_.sources ? static_cast<double>(*design_.sources) : infinity, channels + design_.waiting_room);
  const bool can_wait = most_requests > channels;
  const bool can_lose = design_.patience ? can_wait : std::isfinite(design_.waiting_room);
  // What cannot happen is known without sampling, and no number of runs would make its bounds precise.
  if (((what == Mean::in_queue || what == Mean::wait) && !can_wait) || (what == Mean::loss && !can_lose)) return {};
  const double ceiling = what == Mean::loss        ? 1
                         : what <= Mean::idle      ? channels
                         : what <= Mean::in_system ? most_requests
                                                   : infinity;
  return or_no_answer(means_->settle([&](std::span<const double> sums, double runs) {
    return RatioSums::read(sums.subspan(static_cast<std::size_t>(what) * RatioSums::width), runs,
                           effort_.confidence.each_side(), ceiling);
  }));
}

Measured ServiceSimulation::probability(std::size_t requests, std::optional<double> t) const {
  const double until = t.value_or(period_.horizon);
  const auto batch = [&](std::size_t first, std::size_t count, std::span<double> sums) {
    ServiceRunner runner(design_, effort_.seed);
    TimeHeap present;
    for (std::size_t run = first; run < first + count; ++run) {
      present.clear();
      double now = 0;
      double time_there = 0;
      const auto advance = [&](double time) {
        for (bool has_arrived = false; !has_arrived;) {
          has_arrived = present.first() > time;
          const double next = std::min(present.first(), time);
          if (present.size() == requests) time_there += overlap(now, next, period_.warmup, until);
          now = next;
          if (!has_arrived) present.pop();
        }
      };
      runner.run(run, until, [&](const Visit& visit) {
        advance(visit.arrival);
        present.push(visit.end);
      });
      advance(until);
      t ? RatioSums::add(sums, present.size() == requests ? 1 : 0, 1)
        : RatioSums::add(sums, time_there, until - period_.warmup);
    }
  };
  return or_no_answer(
      Sampler(effort_, 2 * cost(until), RatioSums::width, batch).settle([&](std::span<const double> sums, double runs) {
        return t ? read_share(sums[0], runs, effort_.confidence.each_side())
                 : RatioSums::read(sums, runs, effort_.confidence.each_side(), 1);
      }));
}

}  // namespace rel
