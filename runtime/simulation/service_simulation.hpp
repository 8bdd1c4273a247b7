#pragma once

#include <map>
#include <set>

#include "runtime/simulation/long_run.hpp"
#include "runtime/simulation/mixed_ages.hpp"
#include "runtime/support/queue.hpp"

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

  /// An open queue that grows without end.
  bool is_overloaded() const;
};

class ServiceSimulation {
public:
  ServiceSimulation(ServiceDesign design, const Effort& effort, const Period& period);

  SampledValue mean(QueueMean what);
  SampledValue share(QueueShare what);
  /// The share of time with one of these numbers of requests in the system, or the chance of that at `t`.
  SampledValue probability(const std::set<std::size_t>& requests, std::optional<double> t) const;

private:
  double cost(double duration) const;
  double settling_time() const;
  SampledValue over_time(decltype(TimeAverage::sample) sample, bool is_share) const;
  Sampler sample_presence(const std::set<std::size_t>& requests, const Window& window, const Effort& effort) const;

  ServiceDesign design_;
  Effort effort_;
  Period period_;
  std::shared_ptr<const MixedAges> first_calls_;
  /// By window, and by whether it is only for a check.
  std::map<std::pair<Window, bool>, Sampler> means_;
};

}  // namespace rel
