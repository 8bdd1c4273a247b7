#pragma once

#include "runtime/simulation/plant_simulation.hpp"

namespace rel {

/// Service channels with any laws, first come first served.
struct ServiceDesign {
  std::size_t channels = 1;
  std::optional<std::size_t> sources;
  /// A source's time from its return to its next call, or the time between arrivals of an open queue.
  Law between_calls;
  Law service;
  /// Null if requests never give up.
  Law patience;
  double waiting_room = std::numeric_limits<double>::infinity();
};

class ServiceSimulation {
public:
  enum class Mean : std::size_t { busy, idle, in_queue, in_system, throughput, wait, sojourn, loss, count };

  ServiceSimulation(ServiceDesign design, const Effort& effort, const Period& period);

  Measured mean(Mean what);
  /// The share of time with exactly `requests` in the system, or the chance of that at `t`.
  Measured probability(std::size_t requests, std::optional<double> t) const;

private:
  double cost(double duration) const;

  ServiceDesign design_;
  Effort effort_;
  Period period_;
  std::optional<Sampler> means_;
};

}  // namespace rel
