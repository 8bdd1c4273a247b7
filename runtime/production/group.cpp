#include "runtime/production/group.hpp"

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

double capacity_of(const MachineGroup& group) {
  double capacity = 0;
  for (const MachineType& type : group.types) capacity += type.count * type.pace;
  return capacity;
}

}  // namespace

Chance group_availability(const MachineGroup& group) {
  double lost = 0;
  for (const MachineType& type : group.types) lost += type.mean_downtime * type.count * type.pace;
  return Chance::of(lost / (group.yearly_hours * capacity_of(group))).opposite();
}

double group_throughput(const MachineGroup& group) {
  return capacity_of(group) * group_availability(group).yes / group.labour;
}

Chance task_probability(const MachineGroup& group, double volume, double deadline) {
  double variance = 0;
  for (const MachineType& type : group.types)
    variance += deadline / group.yearly_hours * square(type.sd_downtime) * type.count;
  const double margin = group.labour * (group_throughput(group) * deadline - volume);
  if (variance == 0) return margin >= 0 ? Chance{1, 0} : Chance{0, 1};
  return {normal_cdf(margin / std::sqrt(variance)), normal_cdf(-margin / std::sqrt(variance))};
}

}  // namespace rel
