#include "runtime/structure/gates/shared_spares.hpp"

#include <algorithm>
#include <unordered_map>

namespace rel {
namespace {

struct Membership {
  std::size_t leads = 0;
  std::size_t waits = 0;
};

std::unordered_map<const Node*, Membership> memberships(const std::vector<const Node*>& nodes) {
  std::unordered_map<const Node*, Membership> found;
  for (const Node* node : nodes) {
    if (!node->is_standby()) continue;
    ++found[node->parts.front().get()].leads;
    for (std::size_t place = 1; place < node->parts.size(); ++place) ++found[node->parts[place].get()].waits;
  }
  return found;
}

/// The ways from the top of a structure down to a part.
struct Ways {
  /// One of them passes no waiting member.
  bool is_on_duty = false;
  /// The group, or the shared spare, in which one of them first passes a waiting member.
  const Node* reserve_of = nullptr;
  bool is_in_several_reserves = false;

  void add_reserve(const Node* group) {
    if (reserve_of && reserve_of != group) is_in_several_reserves = true;
    reserve_of = group;
  }
};

}  // namespace

std::unordered_set<const Node*> shared_spares(const std::vector<const Node*>& nodes) {
  std::unordered_set<const Node*> spares;
  for (const auto& [member, membership] : memberships(nodes)) {
    if (membership.leads == 0 && membership.waits > 1) spares.insert(member);
  }
  return spares;
}

const Node* doubtful_spare(const std::vector<const Node*>& nodes) {
  const auto members = memberships(nodes);
  if (members.empty()) return nullptr;
  const std::unordered_set<const Node*> spares = shared_spares(nodes);
  std::unordered_map<const Node*, Ways> ways = {{nodes.back(), {.is_on_duty = true}}};
  for (auto place = nodes.rbegin(); place != nodes.rend(); ++place) {
    const Node* node = *place;
    const Ways own = ways[node];
    const auto member = members.find(node);
    if (member != members.end() && member->second.leads > 0 && member->second.waits > 0) return node;
    if (own.is_in_several_reserves && !own.is_on_duty) return node;
    for (const Structure& part : node->parts) {
      Ways& below = ways[part.get()];
      if (spares.contains(part.get())) {
        below.add_reserve(part.get());
        continue;
      }
      const bool waits = node->is_standby() && part != node->parts.front();
      if (own.is_on_duty && waits) below.add_reserve(node);
      if (own.is_on_duty && !waits) below.is_on_duty = true;
      if (!own.is_on_duty) below.add_reserve(own.reserve_of);
    }
  }
  return nullptr;
}

}  // namespace rel
