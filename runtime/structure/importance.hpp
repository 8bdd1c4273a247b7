#pragma once

#include "runtime/structure/system.hpp"

namespace rel {

/// The chance that each independent part is down: at `t` without repair, or with no `t`, in the long run with it.
std::vector<Chance> outages(const System& system, std::optional<double> t, const Scenario& scenario);

/// With Q the chance that the whole is down, q that of the part, and Q1 and Q0 the first given that the part is down
/// and up. See Rausand and Høyland, System Reliability Theory (2004), chapter 5.
struct Importance {
  /// Its place among the structure's parts.
  std::size_t part = 0;
  /// q
  double down = 0;
  /// Q1 - Q0
  double birnbaum = 0;
  /// (Q - Q0) / Q
  double fussell_vesely = 0;
  /// Q1 / Q
  double risk_achievement = 0;
  /// Q / Q0
  double risk_reduction = 0;
};

/// All the parts, in falling order of Birnbaum's measure.
std::vector<Importance> ranked_parts(const SolvedStructure& solved, const std::vector<Chance>& down);

}  // namespace rel
