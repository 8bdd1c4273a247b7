#pragma once

#include <cstdint>

#include "runtime/fleet/history.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/vector.hpp"

namespace rel {

enum class Repair { minimal, kijima_1, kijima_2 };

/// Failures that come at the Weibull rate of a virtual age. A minimal repair leaves that age as it is, which gives the
/// power law. Kijima's (1989) keep a share of the last gap, or of the whole age.
struct RepairProcess {
  Repair repair = Repair::minimal;
  double scale = 1;
  double shape = 1;
  double age_kept = 1;

  /// From the scale, the shape and, unless the repair is minimal, the share that is kept.
  static RepairProcess of(Repair repair, const Vector& parameters);

  bool is_poisson() const { return repair == Repair::minimal; }
  /// The virtual age after a failure that came `gap` after the virtual age `before`.
  double after_repair(double before, double gap) const {
    return repair == Repair::kijima_2 ? age_kept * (before + gap) : before + age_kept * gap;
  }
  /// That of a unit of this age with these failures.
  double virtual_age(std::span<const double> events, double age) const;

  double rate_at(double virtual_age) const;
  /// The integral of the rate over `duration` from there.
  double hazard_after(double virtual_age, double duration) const;
  double time_to_hazard(double virtual_age, double hazard) const;
};

/// Of a number of failures.
struct CountMoments {
  double mean = 0;
  double variance = 0;
};

/// Like units that are followed from a virtual age. Their failures count between two times from now.
struct ProcessStart {
  double virtual_age = 0;
  double from = 0;
  double to = 0;
  double units = 1;
  /// The part of the virtual age that has been gathered since the last repair.
  double since_repair = 0;
};

/// How a process that is not Poisson is simulated: always on the same streams, with the same paths for each start.
struct PathCount {
  std::size_t paths = 2;
  std::uint64_t seed = 1;

  /// As many as make about this many failures in all.
  static PathCount for_events(double events, const RepairProcess& process, std::span<const ProcessStart> starts,
                              std::uint64_t seed);
};

CountMoments count_failures(const RepairProcess& process, std::span<const ProcessStart> starts, PathCount count);
/// The mean rate of failures at the age `t` of a unit that was new.
double flow_at(const RepairProcess& process, double t, PathCount count);

/// The same units under the same watch, with failures that the process gives.
History simulate_history(const History& like, const RepairProcess& process, Stream& stream);

}  // namespace rel
