#pragma once

#include <vector>

#include "runtime/numerics/chance.hpp"

namespace rel {

struct MachineType {
  double count = 0;
  /// Output against the norm.
  double pace = 1;
  /// Of one machine's downtime in a year.
  double mean_downtime = 0;
  double sd_downtime = 0;
};

/// Interchangeable machines that share an order, after GOST 27.204-83.
struct MachineGroup {
  std::vector<MachineType> types;
  /// Machine time at the norm for a unit of volume.
  double labour = 0;
  double yearly_hours = 0;
};

/// `deadline` is one machine's working time.
Chance task_probability(const MachineGroup& group, double volume, double deadline);
/// The share of the capacity that downtime leaves.
Chance group_availability(const MachineGroup& group);
double group_throughput(const MachineGroup& group);

}  // namespace rel
