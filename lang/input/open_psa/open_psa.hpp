#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lang/input/file_warning.hpp"
#include "runtime/numerics/chance.hpp"
#include "runtime/structure/logic/logic.hpp"

namespace rel::lang {

/// Exactly one of `probability` and `rate` is set.
struct BasicEvent {
  std::string name;
  std::optional<Chance> probability;
  /// Per hour, for an event that is exponential over the mission time.
  std::optional<double> rate;
  /// With `rate`, the chance by the time t is share × (1 − exp(−rate × t)). It is 1 outside common-cause groups.
  double share = 1;
};

struct FaultTree {
  Logic logic;
  Signal top;
  std::string top_name;
  /// By event number; only those under the top gate.
  std::vector<BasicEvent> events;
  /// What was done with the units of parameters, in sentences for the report.
  std::vector<std::string> notes;
  std::vector<FileWarning> warnings;
};

/// Reads the Open-PSA Model Exchange Format. `top` names the gate to solve; without it the file must have one root.
FaultTree parse_open_psa(std::string_view xml_bytes, const std::string& file_name,
                         const std::optional<std::string>& top);

}  // namespace rel::lang
