#include "runtime/simulation/service_simulation.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/simulation/event_tools.hpp"
#include "runtime/simulation/ratio_sums.hpp"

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
  ServiceRunner(const ServiceDesign& design, const MixedAges& first_calls, std::uint64_t seed)
      : design_(design),
        first_calls_(first_calls),
        seed_(seed),
        calls_(design.between_calls, seed, 1),
        services_(design.service, seed, 2),
        patience_(design.patience, seed, 3),
        arrivals_(design.sources.value_or(1)),
        channels_(design.channels) {}

  template <class Observe>
  void run(std::uint64_t index, const Window& window, const Observe& observe) {
    for (Variates* variates : {&calls_, &services_, &patience_}) variates->start_run(index);
    Stream stream(seed_, index);
    for (std::size_t source = 0; source < design_.sources.value_or(1); ++source)
      arrivals_.set(source, window.starts_mixed ? mixed_first_call(stream) : calls_.next());
    // Channels that all started free would keep in step, if their services are regular.
    const double load = first_calls_.odds_of_repair() / static_cast<double>(design_.channels);
    for (std::size_t channel = 0; channel < design_.channels; ++channel) {
      const bool is_busy = window.starts_mixed && !design_.sources && stream.uniform() < load;
      channels_.set(channel, is_busy ? first_calls_.repair_left(stream) : 0);
    }
    waiting_.clear();
    const bool has_room_limit = std::isfinite(design_.waiting_room);
    const bool is_impatient = design_.patience != nullptr;
    const bool is_closed = design_.sources.has_value();
    for (std::uint64_t turn = 1; arrivals_.first_time() <= window.until; ++turn) {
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
  double mixed_first_call(Stream& stream) {
    if (design_.sources && first_calls_.is_found_in_repair(stream))
      return first_calls_.repair_left(stream) + calls_.next();
    return first_calls_.draw(stream).left();
  }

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
  const MixedAges& first_calls_;
  std::uint64_t seed_;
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
  double lost = 0;
  double completed = 0;
  double waited = 0;
  double stayed = 0;
};

/// Each mean has its own sums, at the place of its enumerator.
constexpr std::size_t mean_count = static_cast<std::size_t>(QueueMean::loss) + 1;

void add_means(const ServiceDesign& design, const Window& window, const Totals& totals, std::span<double> sums) {
  using enum QueueMean;
  const auto add = [&](QueueMean what, double top, double bottom) {
    RatioSums::add(sums.subspan(static_cast<std::size_t>(what) * RatioSums::width), top, bottom);
  };
  const double length = window.until - window.from;
  add(busy, totals.service_time, length);
  const double capacity = static_cast<double>(design.channels) * length;
  add(idle, totals.service_time < capacity * (1 - 1e-12) ? capacity - totals.service_time : 0, length);
  add(in_queue, totals.queue_time, length);
  add(in_system, totals.queue_time + totals.service_time, length);
  add(throughput, totals.completed, length);
  add(wait, totals.waited, totals.admitted);
  add(sojourn, totals.stayed, totals.admitted);
  add(loss, totals.lost, totals.arrived);
}

RunBatch mean_runs(const ServiceDesign& design, const std::shared_ptr<const MixedAges>& first_calls,
                   const Window& window, std::uint64_t seed) {
  return [design, first_calls, window, seed](std::size_t first, std::size_t count, std::span<double> sums) {
    ServiceRunner runner(design, *first_calls, seed);
    const double from = window.from;
    const double until = window.until;
    for (std::size_t run = first; run < first + count; ++run) {
      Totals totals;
      runner.run(run, window, [&](const Visit& visit) {
        totals.queue_time += overlap(visit.arrival, visit.start, from, until);
        totals.service_time += overlap(visit.start, visit.end, from, until);
        totals.completed += visit.is_served && visit.end > from && visit.end <= until ? 1 : 0;
        if (visit.arrival < from) return;
        totals.arrived += 1;
        totals.admitted += visit.is_admitted ? 1 : 0;
        totals.lost += visit.is_served ? 0 : 1;
        totals.waited += visit.start - visit.arrival;
        totals.stayed += visit.end - visit.arrival;
      });
      add_means(design, window, totals, sums);
    }
  };
}

/// Which moment of the service time a mean grows with, or 0 if long services cannot carry it. By Pollaczek and
/// Khinchine's formula it is the second, where a queue can build up without limit behind a long service.
int moment_behind(QueueMean what, const ServiceDesign& design, const Period& period) {
  const bool is_time = what == QueueMean::wait || what == QueueMean::sojourn;
  const bool is_length = what == QueueMean::in_queue || what == QueueMean::in_system;
  const bool can_build_up =
      !design.sources && !design.patience && std::isinf(design.waiting_room) && period.horizon == 0;
  if (can_build_up && (is_time || is_length)) return 2;
  return what == QueueMean::sojourn || (what == QueueMean::wait && !design.patience) ? 1 : 0;
}

double load_of(const ServiceDesign& design) { return design.service->mean() / design.between_calls->mean(); }

}  // namespace

bool ServiceDesign::is_overloaded() const {
  return !sources && !patience && std::isinf(waiting_room) && load_of(*this) >= static_cast<double>(channels);
}

ServiceSimulation::ServiceSimulation(ServiceDesign design, const Effort& effort, const Period& period)
    : design_(std::move(design)),
      effort_(effort),
      period_(period),
      first_calls_(std::make_shared<MixedAges>(design_.between_calls, infinity, design_.service)) {
  check_limit(Limit::items, static_cast<double>(design_.channels + design_.sources.value_or(0)),
              "there are too many sources and channels to simulate");
}

double ServiceSimulation::cost(double duration) const {
  const auto callers = static_cast<double>(design_.sources.value_or(1));
  return 4 + callers + static_cast<double>(design_.channels) +
         (duration > 0 ? callers * duration / std::max(0.0, design_.between_calls->mean()) : 0);
}

// In heavy traffic the length of a queue is a Brownian motion, which forgets its start in about variance / drift^2, or
// sooner if the waiting room or the requests' patience holds it in. An overloaded room must also have time to fill.
double ServiceSimulation::settling_time() const {
  constexpr double margin = 8;
  const auto channels = static_cast<double>(design_.channels);
  require_long_run(*design_.between_calls);
  require_long_run(*design_.service);
  if (design_.is_overloaded()) {
    throw Error("this queue is overloaded, so it grows without end and has no long run",
                fmt::format("it needs at least {:.0f} `channels`", std::floor(load_of(design_)) + 1));
  }
  const LifeLaw& calls = *design_.between_calls;
  const LifeLaw& service = *design_.service;
  if (design_.sources) return fading_time(service) + margin * (calls.mean() + service.mean());
  const double drift = 1 / calls.mean() - channels / service.mean();
  const double variance = (square(calls.sd() / calls.mean()) + square(service.sd() / service.mean())) / calls.mean();
  const double room = design_.waiting_room;
  double queue = variance > 0 ? std::min(margin * variance / square(drift), 2 * square(room) / variance) : 0;
  if (drift > 0) queue += std::min(2 * room / drift, variance > 0 ? 2 * square(room) / variance : infinity);
  if (design_.patience) queue = std::min(queue, fading_time(*design_.patience));
  // Busy channels with regular services lose step by diffusion, in (mean / sd)^2 / (2 pi^2) of their cycles.
  const double idle = std::max(calls.mean(), channels * calls.mean() - service.mean());
  const double cycle = service.mean() + idle;
  const double keeps_step = cycle * std::min(margin * square(cycle / std::hypot(service.sd(), idle)) / 20, 300.0);
  return std::max(fading_time(service) + queue, keeps_step);
}

SampledValue ServiceSimulation::over_time(decltype(TimeAverage::sample) sample, bool is_share) const {
  return average_over_time(
      {std::move(sample), [&](double duration) { return cost(duration); }, [&] { return settling_time(); }, is_share},
      period_, effort_);
}

SampledValue ServiceSimulation::share(QueueShare what) {
  const auto of_fleet = [&](QueueMean requests) {
    return scaled(mean(requests), 1 / static_cast<double>(design_.sources.value()));
  };
  switch (what) {
    case QueueShare::lost:
      return mean(QueueMean::loss);
    case QueueShare::idle:
      return scaled(mean(QueueMean::idle), 1 / static_cast<double>(design_.channels));
    case QueueShare::queued:
      return of_fleet(QueueMean::in_queue);
    case QueueShare::working:
      return complement(of_fleet(QueueMean::in_system));
    case QueueShare::away:
      return of_fleet(QueueMean::in_system);
  }
  broken_invariant("a service has no such share");
}

SampledValue ServiceSimulation::mean(QueueMean what) {
  const auto channels = static_cast<double>(design_.channels);
  const double callers = design_.sources ? static_cast<double>(*design_.sources) : infinity;
  const double most_requests = std::min(callers, channels + design_.waiting_room);
  const bool can_wait = most_requests > channels;
  const bool can_lose = (design_.patience && can_wait) || callers > most_requests;
  // What cannot happen is known without sampling, and no number of runs would make its bounds precise.
  if (((what == QueueMean::in_queue || what == QueueMean::wait) && !can_wait) || (what == QueueMean::loss && !can_lose))
    return {};
  RatioLimits limits;
  if (what == QueueMean::loss) limits.ceiling = 1;
  if (what == QueueMean::busy || what == QueueMean::idle) limits.ceiling = channels;
  if (what == QueueMean::in_queue || what == QueueMean::in_system) limits.ceiling = most_requests;
  const auto read = [&](std::span<const double> sums, double runs) {
    return RatioSums::read(sums.subspan(static_cast<std::size_t>(what) * RatioSums::width), runs,
                           effort_.confidence.each_side(), limits);
  };
  const auto sample = [&](const Window& window, std::optional<double> precision) {
    const Effort effort = precision ? checking_effort(effort_) : effort_;
    const auto kept =
        means_.try_emplace({window, precision.has_value()}, effort, cost(window.until), mean_count * RatioSums::width,
                           mean_runs(design_, first_calls_, window, effort.seed));
    return kept.first->second.settle(read, precision);
  };
  SampledValue found = over_time(sample, what == QueueMean::loss);
  const int order = moment_behind(what, design_, period_);
  if (order == 0) return found;
  const double services = found.runs * cost(found.window.value().until);
  const double share = share_beyond_sample(*design_.service, order, services);
  return with_unseen_tail(found, share < 1 ? found.value * share / (1 - share) : infinity);
}

/// The sums are those of the share of the window with so many requests, and then the runs that end with so many.
Sampler ServiceSimulation::sample_presence(const std::set<std::size_t>& requests, const Window& window,
                                           const Effort& effort) const {
  const auto batch = [this, &requests, window, seed = effort.seed](std::size_t first, std::size_t count,
                                                                   std::span<double> sums) {
    ServiceRunner runner(design_, *first_calls_, seed);
    TimeHeap present;
    for (std::size_t run = first; run < first + count; ++run) {
      present.clear();
      double now = 0;
      double time_there = 0;
      const auto advance = [&](double time) {
        for (bool has_arrived = false; !has_arrived;) {
          has_arrived = present.first() > time;
          const double next = std::min(present.first(), time);
          if (requests.contains(present.size())) time_there += overlap(now, next, window.from, window.until);
          now = next;
          if (!has_arrived) present.pop();
        }
      };
      runner.run(run, window, [&](const Visit& visit) {
        advance(visit.arrival);
        present.push(visit.end);
      });
      advance(window.until);
      RatioSums::add(sums, time_there, window.until - window.from);
      sums.back() += requests.contains(present.size()) ? 1 : 0;
    }
  };
  return {effort, 2 * cost(window.until), RatioSums::width + 1, batch};
}

SampledValue ServiceSimulation::probability(const std::set<std::size_t>& requests, std::optional<double> t) const {
  const double level = effort_.confidence.each_side();
  if (t) {
    return or_no_answer(
        sample_presence(requests, {0, *t}, effort_).settle([&](std::span<const double> sums, double runs) {
          return read_share(sums.back(), runs, level);
        }));
  }
  const auto read = [&](std::span<const double> sums, double runs) {
    return RatioSums::read(sums, runs, level, {.ceiling = 1});
  };
  const auto sample = [&](const Window& window, std::optional<double> precision) {
    return sample_presence(requests, window, precision ? checking_effort(effort_) : effort_).settle(read, precision);
  };
  return over_time(sample, true);
}

}  // namespace rel
