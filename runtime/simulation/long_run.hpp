#pragma once

#include "runtime/simulation/sampling.hpp"

namespace rel {

/// The times that a study gives for a simulation.
struct Period {
  double warmup = 0;
  /// Zero if none was given.
  double horizon = 0;
  std::optional<double> step;
};

/// One average over time, and what is needed to find a window for it.
struct TimeAverage {
  /// Samples a window with the study's effort; or, given a precision, with the `checking_effort` to that precision.
  /// Nothing if the runs never meet the case.
  std::function<std::optional<SampledValue>(const Window&, std::optional<double> precision)> sample;
  /// The events in a run of this length.
  std::function<double(double)> events;
  /// Roughly how long the model remembers a start from mixed ages. It throws an Error if there is no long run.
  std::function<double()> settling_time;
  /// A share is judged by whichever is smaller, itself or its complement.
  bool is_share = false;
};

/// The modest effort that goes into checking whether an average has settled, on streams of its own.
Effort checking_effort(const Effort& effort);

/// With a horizon: the average from the warm-up to it, and whether that differs from the long run. Without: the
/// long-run average, over a window that is lengthened until its warm-up no longer shows.
SampledValue average_over_time(const TimeAverage& average, const Period& period, const Effort& effort);

/// The time that so many events take, beyond those of starting a run. `events_in` counts those of a run of any length.
double time_of_events(const std::function<double(double)>& events_in, double events);

/// Throws if the law's mean is infinite, since a model with such a law has no long run.
void require_long_run(const LifeLaw& law);

/// The time after which a thousandth of a law's mean is still to come, and so a stop of that law is forgotten.
double fading_time(const LifeLaw& law);
/// The length of the stops of a law that make up much of its downtime: twice the mean for an exponential law.
inline double long_stop_of(const LifeLaw& law) { return std::max(law.mean(), fading_time(law) / 4); }

}  // namespace rel
