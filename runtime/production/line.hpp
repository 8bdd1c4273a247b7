#pragma once

#include <optional>
#include <vector>

#include "runtime/numerics/chance.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {

/// Rigidly linked machines with exponential laws, which do not fail while the line is stopped.
struct Line {
  /// Of one channel, while it runs.
  double rate = 0;
  double failure_rate = 0;
  double mean_repair = 0;
  double channels = 1;
  /// One channel's failure stops them all. Otherwise each carries on, and has its own crew.
  bool stops_all = false;
  /// Finished pieces at the start.
  double stock = 0;

  /// The same line with channels that stop together counted as one.
  Line merged() const;
};

/// The share of time that a channel runs, in the long run or at `t`.
Chance line_availability(const Line& line, std::optional<double> t = {});
/// The mean output per unit of time, in the long run or over the first `t`.
double line_throughput(const Line& line, std::optional<double> t = {});
/// The share of the nominal output that is made while at least `at_least` channels work.
double output_retention(const Line& line, double at_least);

/// The mean time that `volume` takes, from a start with all channels up.
double task_time(const Line& line, double volume);
/// GOST 27.204-83: what the stock does not cover, at the long-run throughput.
double standard_task_time(const Line& line, double volume);

/// The chance that `volume` is made by `deadline`.
Chance task_probability(const Line& line, double volume, double deadline);
/// GOST 27.204-83: a bracket, or for channels that carry on a normal approximation, whose ends are then equal.
Interval standard_task_probability(const Line& line, double volume, double deadline);

struct Order {
  Line line;
  double volume = 0;
};

/// Orders that are made one after another within `time`, set-ups already taken off.
Chance task_probability_in_turn(const std::vector<Order>& orders, double time);
Interval standard_task_probability_in_turn(const std::vector<Order>& orders, double time);

}  // namespace rel
