#pragma once

#include <limits>
#include <string>

#include "runtime/inference/propagation.hpp"

namespace rel {

struct Node;
/// A structure, or one item of it. The same pointer is the same physical thing, wherever it appears.
using Structure = std::shared_ptr<const Node>;

/// What all the copies of an item have in common.
struct ItemType {
  Life life;
  /// Instead of a life: the chance of having failed, whatever the time.
  std::optional<Chance> failure;
  Life repair;
  /// The age of planned replacement, and how long that takes.
  double renew_at = std::numeric_limits<double>::infinity();
  Life renewal;

  struct CommonCause {
    double beta = 0;
    bool has_unlike_repairs = false;
  };
  /// Set for the item that stands for the common cause of a group.
  std::optional<CommonCause> cause;

  bool is_renewed() const { return renew_at < std::numeric_limits<double>::infinity(); }
  /// Whether it is ever down for a time and then back, which takes a crew.
  bool comes_back() const { return repair || renewal; }
  /// The running time to its first failure, with planned renewals counted. Null if it has no life.
  Law first_failure(const Scenario& scenario) const;
};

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

Structure make_item(std::string name, ItemType type);
Structure k_of_n(std::size_t needed, std::vector<Structure> parts);
Structure series(std::vector<Structure> parts);
Structure parallel(std::vector<Structure> parts);
Structure standby(std::vector<Structure> members, double switch_works = 1, double dormant = 0);
Structure network(Network plan, std::vector<Structure> parts);

/// Independent structures like `original`, except that what is in `shared` stays common to them all.
std::vector<Structure> copies(const Structure& original, std::size_t count, const std::vector<Structure>& shared = {});

/// Every node once, each after its parts.
std::vector<const Node*> nodes_of(const Structure& structure);

/// The estimates that the items' laws rest on.
Doubts doubts_of(const Structure& structure);

/// An item that is in the structure both itself and through copies of a part that held it, or null.
const Node* item_both_used_and_copied(const Structure& structure);

/// Whether two lives are the same law or the same estimate.
bool same_life(const Life& a, const Life& b);

}  // namespace rel
