#include "runtime/support/queue.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/markov/process.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The long-run weights of the states, the likeliest being 1. Working outwards from it, nothing can overflow.
struct Weights {
  explicit Weights(const Queue& queue) {
    // An open queue with endless room and patience has a geometric tail beyond its channels, which is summed in closed
    // form.
    const bool has_tail = std::isinf(queue.capacity()) && queue.leaving_rate == 0;
    const double last = has_tail ? queue.channels : queue.capacity();
    const auto ratio = [&](double requests) { return queue.births(requests - 1) / queue.deaths(requests); };
    double mode = 0;
    for (double beyond = std::min(last, 1e15) + 1; beyond - mode > 1;) {
      const double middle = std::floor((mode + beyond) / 2);
      if (ratio(middle) > 1) {
        mode = middle;
      } else {
        beyond = middle;
      }
    }
    const auto add = [&](double weight) {
      values.push_back(weight);
      check_limit(Limit::states, static_cast<double>(values.size()) / 40,
                  "this queue's length is spread too widely, at 40 lengths to a state");
    };
    add(1);
    for (first = mode; first > 0 && values.back() > 1e-300;) add(values.back() / ratio(first--));
    std::reverse(values.begin(), values.end());
    while (end() <= last && values.back() > 1e-300) add(values.back() * ratio(end()));
    if (has_tail && end() > last) tail_ratio = ratio(last + 1);
    total = tail();
    for (const double value : values) total += value;
  }

  double end() const { return first + static_cast<double>(values.size()); }
  double tail() const { return values.back() * tail_ratio / (1 - tail_ratio); }
  double at(double requests) const {
    return requests < first   ? 0
           : requests < end() ? values[static_cast<std::size_t>(requests - first)]
                              : values.back() * std::pow(tail_ratio, requests - end() + 1);
  }

  double first = 0;
  std::vector<double> values;
  double tail_ratio = 0;
  double total = 0;
};

Chance probability_at(const Queue& queue, double requests, double t) {
  // From an empty start the queue stays below both the arrivals so far and its long-run length, so the rest can be cut
  // off.
  const double arrivals = queue.births(0) * t;
  double reach = std::max(requests, arrivals) + 12 * std::sqrt(arrivals) + 60;
  if (!queue.is_overloaded()) {
    const Weights weights(queue);
    const auto small =
        std::find_if(weights.values.rbegin(), weights.values.rend(), [](double weight) { return weight > 1e-30; }) -
        weights.values.rbegin();
    const double tail = weights.tail_ratio > 0 ? -70 / std::log(weights.tail_ratio) : 0;
    reach = std::min(reach, std::max(requests, weights.end() - static_cast<double>(small)) + tail + 60);
  }
  const double last = std::min(queue.capacity(), std::floor(reach));
  check_limit(Limit::states, last, "this queue has too many states to follow in time",
              "ask about the long run, or simulate");
  const auto size = static_cast<std::uint32_t>(last) + 1;
  std::vector<Transition> transitions;
  for (std::uint32_t state = 1; state < size; ++state)
    transitions.insert(transitions.end(),
                       {{state - 1, state, queue.births(state - 1)}, {state, state - 1, queue.deaths(state)}});
  Distribution start(size);
  start[0] = 1;
  std::vector<bool> asked(size);
  asked[static_cast<std::size_t>(requests)] = true;
  return MarkovProcess(Chain(size, std::move(transitions)), std::move(start), asked).probability(asked, t);
}

}  // namespace

double Queue::capacity() const { return std::min(sources.value_or(infinity), channels + waiting_room); }

double Queue::births(double requests) const { return sources ? (*sources - requests) * arrival_rate : arrival_rate; }

double Queue::deaths(double requests) const {
  return std::min(requests, channels) * service_rate + std::max(requests - channels, 0.0) * leaving_rate;
}

bool Queue::is_overloaded() const {
  return std::isinf(capacity()) && leaving_rate == 0 && channels <= round_down(arrival_rate / service_rate);
}

double long_run_mean(const Queue& queue, QueueMean what) {
  const QueueMeans means = long_run_means(queue);
  switch (what) {
    case QueueMean::busy:
      return means.busy;
    case QueueMean::idle:
      return means.idle;
    case QueueMean::in_queue:
      return means.in_queue;
    case QueueMean::in_system:
      return means.in_system;
    case QueueMean::throughput:
      return means.throughput;
    case QueueMean::wait:
      return means.wait;
    case QueueMean::sojourn:
      return means.sojourn;
    case QueueMean::loss:
      return means.loss;
  }
  broken_invariant("a queue has no such mean");
}

Chance long_run_share(const Queue& queue, QueueShare what) {
  const QueueMeans means = long_run_means(queue);
  switch (what) {
    case QueueShare::lost:
      return Chance::of(means.loss);
    case QueueShare::idle:
      return {means.idle / queue.channels, means.busy / queue.channels};
    case QueueShare::queued:
      return Chance::of(means.in_queue / queue.sources.value());
    case QueueShare::working:
      return {means.working / queue.sources.value(), means.in_system / queue.sources.value()};
    case QueueShare::away:
      return {means.in_system / queue.sources.value(), means.working / queue.sources.value()};
  }
  broken_invariant("a queue has no such share");
}

Chance queue_probability_of_any(const Queue& queue, const std::set<std::size_t>& requests, std::optional<double> t) {
  if (requests.size() == 1) return queue_probability(queue, static_cast<double>(*requests.begin()), t);
  double sum = 0;
  for (const std::size_t count : requests) sum += queue_probability(queue, static_cast<double>(count), t).yes;
  return Chance::of(std::min(sum, 1.0));
}

void require_stable(const Queue& queue) {
  if (!queue.is_overloaded()) return;
  const double load = queue.arrival_rate / queue.service_rate;
  throw Error(fmt::format("the queue grows without end: the work that arrives would keep {:.4g} channels busy, and "
                          "`channels` is {:.0f}",
                          load, queue.channels),
              fmt::format("at least {:.0f} channels are needed; or limit the queue with `waiting_room` or `patience`",
                          round_down(load) + 1),
              "channels");
}

QueueMeans long_run_means(const Queue& queue) {
  if (queue.is_overloaded())
    return {queue.channels, 0, infinity, infinity, 0, queue.channels * queue.service_rate, infinity, infinity, 0};
  const Weights weights(queue);
  const double tail = weights.tail() / weights.total;
  QueueMeans means{.busy = tail * queue.channels, .in_queue = tail / (1 - weights.tail_ratio)};
  double admitted = tail * queue.arrival_rate;
  double refused = 0;
  for (std::size_t i = 0; i < weights.values.size(); ++i) {
    const double requests = weights.first + static_cast<double>(i);
    const double chance = weights.values[i] / weights.total;
    means.busy += chance * std::min(requests, queue.channels);
    means.idle += chance * std::max(queue.channels - requests, 0.0);
    means.in_queue += chance * std::max(requests - queue.channels, 0.0);
    means.working += chance * (queue.sources.value_or(requests) - requests);
    if (requests < queue.capacity()) {
      admitted += chance * queue.births(requests);
    } else {
      refused += chance * queue.births(requests);
    }
  }
  means.in_system = means.busy + means.in_queue;
  means.throughput = means.busy * queue.service_rate;
  means.wait = means.in_queue / admitted;
  means.sojourn = means.in_system / admitted;
  means.loss = (refused + means.in_queue * queue.leaving_rate) / (admitted + refused);
  return means;
}

Chance queue_probability(const Queue& queue, double requests, std::optional<double> t) {
  if (requests > queue.capacity() || (!t && queue.is_overloaded())) return {0, 1};
  if (t) return probability_at(queue, requests, *t);
  const Weights weights(queue);
  double others = weights.tail();
  for (std::size_t i = 0; i < weights.values.size(); ++i)
    others += weights.first + static_cast<double>(i) == requests ? 0 : weights.values[i];
  return requests < weights.end() ? Chance{weights.at(requests) / weights.total, others / weights.total}
                                  : Chance::of(weights.at(requests) / weights.total);
}

}  // namespace rel
