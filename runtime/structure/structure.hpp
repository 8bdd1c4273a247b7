#pragma once

#include <string>

#include "runtime/structure/items/item_type.hpp"

namespace rel {

struct Node;
/// A structure, or one item of it. The same pointer is the same physical thing, wherever it appears.
using Structure = std::shared_ptr<const Node>;

/// Nodes joined by edges that can be passed both ways. Edge `i` works while part `i` does.
struct Network {
  std::vector<std::string> nodes;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> edges;
  std::uint32_t from = 0;
  std::uint32_t to = 0;
};

struct Node {
  enum class Form {
    item,
    /// Works while `needed` parts do. With no parts it is a constant.
    at_least,
    standby,
    network,
    /// Works while its part does not.
    inverse,
    /// Works while its two parts are both up or both down.
    alike,
  };

  Form form = Form::item;
  std::vector<Structure> parts;
  std::size_t needed = 0;

  std::string name;
  std::shared_ptr<const ItemType> type;
  /// The item that this one was copied from as part of a whole structure.
  Structure copied_from;
  /// The item that this one stands for in a common-cause group.
  Structure replaces;

  double switch_works = 1;
  /// The pace at which a waiting member ages.
  double dormant = 0;
  std::shared_ptr<const Network> network;

  /// A chain of gates may be far deeper than the stack, so it is taken apart without recursion.
  ~Node();

  /// Hot standby with sure change-overs has the form `at_least`, as it is parallel unless it shares a spare.
  bool is_standby() const { return form == Form::standby || dormant > 0; }
  bool is_series() const { return form == Form::at_least && needed == parts.size() && !parts.empty(); }
};

Structure make_item(std::string name, std::shared_ptr<const ItemType> type);
Structure k_of_n(std::size_t needed, std::vector<Structure> parts);
Structure series(std::vector<Structure> parts);
Structure parallel(std::vector<Structure> parts);
Structure standby(std::vector<Structure> members, double switch_works = 1, double dormant = 0);
Structure network(Network plan, std::vector<Structure> parts);

/// Independent structures like `original`, except that what is in `shared` stays common to them all.
std::vector<Structure> copies(const Structure& original, std::size_t count, const std::vector<Structure>& shared = {});

/// Every node once, each after its parts.
std::vector<const Node*> nodes_of(const Structure& structure);

/// What the items' laws rest on. Without `counts_stops`, only their lives.
Sources sources_of(const Structure& structure, bool counts_stops = true);

/// An item that is in the structure both itself and through copies of a part that held it, or null.
const Node* item_both_used_and_copied(const Structure& structure);

}  // namespace rel
