#pragma once

#include <limits>
#include <optional>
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

/// The chance of exactly `requests` in the system, in the long run or at time `t` after an empty start.
Chance queue_probability(const Queue& queue, double requests, std::optional<double> t);

/// Throws the error that says how many channels an overloaded queue needs.
void require_stable(const Queue& queue);

}  // namespace rel
