#pragma once

#include <limits>
#include <optional>
#include <set>
#include <vector>

#include "runtime/numerics/chance.hpp"

namespace rel {

/// Service channels as a birth-death chain.
struct Queue {
  double channels = 1;
  /// A fleet whose working members each call at `arrival_rate`. Without it the queue is open, and that is the total
  /// rate.
  std::optional<double> sources;
  double arrival_rate = 0;
  double service_rate = 0;
  double waiting_room = std::numeric_limits<double>::infinity();
  /// The rate at which each waiting request gives up.
  double leaving_rate = 0;

  double capacity() const;
  double births(double requests) const;
  double deaths(double requests) const;
  /// True when the queue grows without end.
  bool is_overloaded() const;
};

/// Long-run means. Those that grow without end are infinite for an overloaded queue.
struct QueueMeans {
  double busy = 0;
  double idle = 0;
  double in_queue = 0;
  double in_system = 0;
  /// The sources that are not in the system.
  double working = 0;
  double throughput = 0;
  double wait = 0;
  double sojourn = 0;
  double loss = 0;
};

QueueMeans long_run_means(const Queue& queue);

/// What can be asked of a service, whether it is solved or simulated.
enum class QueueMean { busy, idle, in_queue, in_system, throughput, wait, sojourn, loss };
/// Of the requests, of the channels, and the last three of a fleet.
enum class QueueShare { lost, idle, queued, working, away };

double long_run_mean(const Queue& queue, QueueMean what);
Chance long_run_share(const Queue& queue, QueueShare what);

/// The chance of exactly `requests` in the system, in the long run or at time `t` after an empty start.
Chance queue_probability(const Queue& queue, double requests, std::optional<double> t);

/// The chance of any of these numbers of requests.
Chance queue_probability_of_any(const Queue& queue, const std::set<std::size_t>& requests, std::optional<double> t);

/// Throws the error that says how many channels an overloaded queue needs.
void require_stable(const Queue& queue);

}  // namespace rel
