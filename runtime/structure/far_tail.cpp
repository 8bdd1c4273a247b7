#include "runtime/structure/far_tail.hpp"

#include <algorithm>
#include <unordered_map>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

double log_sum(double a, double b) {
  if (a < b) std::swap(a, b);
  return b == -infinity ? a : a + std::log1p(std::exp(b - a));
}

/// Inputs are added one at a time. `exactly[k]` is the chance that k of them work, and `losing[k]` the rate at which
/// such a state loses one, times its chance. The last entry of `exactly` stands for more than are needed. The gate
/// fails at the rate `losing[needed]`.
Survival at_least(std::size_t needed, const std::vector<Survival>& inputs) {
  if (needed > inputs.size()) return {-infinity, 0};
  std::vector<double> exactly(needed + 2, -infinity);
  std::vector<double> losing(needed + 1, -infinity);
  exactly[0] = 0;
  for (const auto& [works, hazard] : inputs) {
    const double failed = log_complement(works);
    exactly[needed + 1] = log_sum(exactly[needed + 1], exactly[needed] + works);
    for (std::size_t k = needed; k > 0; --k) {
      losing[k] = log_sum(losing[k] + failed, works + log_sum(losing[k - 1], exactly[k - 1] + std::log(hazard)));
      exactly[k] = log_sum(exactly[k] + failed, exactly[k - 1] + works);
    }
    exactly[0] += failed;
  }
  const double log_chance = std::min(0.0, log_sum(exactly[needed], exactly[needed + 1]));
  return {log_chance, log_chance == -infinity ? 0 : std::exp(losing[needed] - log_chance)};
}

}  // namespace

std::optional<Survival> survival_of_tree(const Layout& layout, std::span<const Node* const> parts,
                                         std::span<const Survival> of_parts) {
  std::unordered_map<const Node*, Survival> of_part;
  for (std::size_t part = 0; part < parts.size(); ++part) of_part[parts[part]] = of_parts[part];
  // The gates inside a standby group are never given a value, since the group is one part.
  std::vector<std::optional<Survival>> values(layout.gates.size());
  std::vector<bool> is_used(layout.gates.size());
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Layout::Gate& gate = layout.gates[index];
    if (const auto part = of_part.find(gate.node); part != of_part.end()) values[index] = part->second;
    if (gate.form != Node::Form::at_least) continue;
    std::vector<Survival> inputs;
    for (const std::uint32_t input : gate.inputs) {
      if (!values[input]) break;
      if (is_used[input]) return std::nullopt;
      is_used[input] = true;
      inputs.push_back(*values[input]);
    }
    if (inputs.size() == gate.inputs.size()) values[index] = at_least(gate.needed, inputs);
  }
  return values.back();
}

}  // namespace rel
