#include "runtime/structure/structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/release.hpp"

namespace rel {
namespace {

/// A walk with its own stack, since a chain of gates may be very deep. It does not enter `skipped` nodes.
std::vector<const Structure*> walk(const Structure& top, std::unordered_set<const Node*> skipped) {
  std::vector<const Structure*> order;
  std::vector<std::pair<const Structure*, std::size_t>> path;
  if (skipped.insert(top.get()).second) path.emplace_back(&top, 0);
  while (!path.empty()) {
    auto& [node, next] = path.back();
    if (next == (*node)->parts.size()) {
      order.push_back(node);
      path.pop_back();
    } else if (const Structure& part = (*node)->parts[next++]; skipped.insert(part.get()).second) {
      path.emplace_back(&part, 0);
    }
  }
  check_limit(Limit::items, static_cast<double>(order.size()), "this structure is too large");
  return order;
}

}  // namespace

Node::~Node() {
  for (Structure& part : parts) release(std::move(part));
  release(std::move(copied_from));
  release(std::move(replaces));
}

Structure make_item(std::string name, std::shared_ptr<const ItemType> type) {
  return std::make_shared<Node>(Node{.name = std::move(name), .type = std::move(type)});
}

Structure k_of_n(std::size_t needed, std::vector<Structure> parts) {
  return std::make_shared<Node>(Node{Node::Form::at_least, std::move(parts), needed});
}

Structure series(std::vector<Structure> parts) {
  const std::size_t all = parts.size();
  return k_of_n(all, std::move(parts));
}

Structure parallel(std::vector<Structure> parts) { return k_of_n(1, std::move(parts)); }

Structure standby(std::vector<Structure> members, double switch_works, double dormant) {
  probability(switch_works, "switch");
  probability(dormant, "dormant");
  // A member cannot stand by for itself.
  std::unordered_set<const Node*> seen;
  std::erase_if(members, [&](const Structure& member) { return !seen.insert(member.get()).second; });
  if (members.size() == 1) return parallel(std::move(members));
  if (switch_works == 1 && dormant == 1)
    return std::make_shared<Node>(
        Node{.form = Node::Form::at_least, .parts = std::move(members), .needed = 1, .dormant = 1});
  return std::make_shared<Node>(
      Node{.form = Node::Form::standby, .parts = std::move(members), .switch_works = switch_works, .dormant = dormant});
}

Structure network(Network plan, std::vector<Structure> parts) {
  return std::make_shared<Node>(Node{.form = Node::Form::network,
                                     .parts = std::move(parts),
                                     .network = std::make_shared<const Network>(std::move(plan))});
}

std::vector<Structure> copies(const Structure& original, std::size_t count, const std::vector<Structure>& shared) {
  const std::vector<const Node*> all = nodes_of(original);
  const std::unordered_set<const Node*> present(all.begin(), all.end());
  std::unordered_set<const Node*> kept;
  for (const Structure& part : shared) {
    if (!present.contains(part.get())) {
      throw Error(fmt::format("{} is listed in `shared`, but is no part of what is copied",
                              part->name.empty() ? "a structure" : "`" + part->name + "`"),
                  "", "shared");
    }
    for (const Node* node : nodes_of(part)) kept.insert(node);
  }
  const std::vector<const Structure*> order = walk(original, kept);
  check_limit(Limit::items, static_cast<double>(count) * static_cast<double>(std::max<std::size_t>(order.size(), 1)),
              "these copies are too many");
  std::vector<Structure> result;
  std::unordered_map<const Node*, Structure> copy_of;
  const auto in_copy = [&](const Structure& part) { return kept.contains(part.get()) ? part : copy_of[part.get()]; };
  for (std::size_t number = 1; number <= count; ++number) {
    for (const Structure* node : order) {
      auto copy = std::make_shared<Node>(**node);
      std::transform(copy->parts.begin(), copy->parts.end(), copy->parts.begin(), in_copy);
      if (copy->form == Node::Form::item) {
        copy->name += fmt::format("[{}]", number);
        copy->copied_from = *node == original ? nullptr : *node;
        copy->replaces = nullptr;
      }
      copy_of[node->get()] = std::move(copy);
    }
    result.push_back(in_copy(original));
  }
  return result;
}

std::vector<const Node*> nodes_of(const Structure& structure) {
  std::vector<const Node*> nodes;
  for (const Structure* node : walk(structure, {})) nodes.push_back(node->get());
  return nodes;
}

Sources sources_of(const Structure& structure, bool counts_stops) {
  Sources sources;
  for (const Node* node : nodes_of(structure)) {
    if (node->type) sources.add(node->type->sources(counts_stops));
  }
  return sources;
}

const Node* item_both_used_and_copied(const Structure& structure) {
  const std::vector<const Node*> nodes = nodes_of(structure);
  const std::unordered_set<const Node*> present(nodes.begin(), nodes.end());
  for (const Node* node : nodes) {
    for (const Node* origin = node->copied_from.get(); origin; origin = origin->copied_from.get()) {
      if (present.contains(origin)) return origin;
    }
  }
  return nullptr;
}

}  // namespace rel
