#pragma once

#include <limits>

#include "runtime/life/life.hpp"

namespace rel {

/// An item that runs until it fails, and is then repaired if it has a law for that.
struct ItemLaws {
  Life life;
  Life repair;
};

/// One item's long run, with a crew of its own.
struct ItemCycle {
  Chance down;
  /// Stops per unit of calendar time.
  double frequency = 0;
};

/// What an event-by-event simulation does with an item. A law that is null stands for something that never happens.
struct ItemEvents {
  Law life;
  Law repair;
  /// The age of planned replacement, and how long that takes.
  double renew_at = std::numeric_limits<double>::infinity();
  Law renewal;
  /// For an item with no life: the chance that it is down from the start.
  double failure = 0;
};

/// What all the copies of an item have in common. A kind of item offers what it can, and by default offers nothing. A
/// solver asks for what it needs, and refuses an item that lacks it, so a new kind is never taken for an old one.
class ItemType {
public:
  virtual ~ItemType() = default;

  /// Why a solver may not serve it, as the end of a sentence that starts with its name.
  virtual std::string_view peculiarity() const = 0;
  /// What its laws rest on. Without `counts_stops`, only those of its life.
  virtual Sources sources(bool counts_stops) const = 0;
  /// Whether it comes back after a failure, and whether it is ever stopped for a time without one. Both take a crew.
  virtual bool is_repaired() const = 0;
  virtual bool has_planned_stops() const = 0;
  bool comes_back() const { return is_repaired() || has_planned_stops(); }

  // Closed forms.

  /// The chance of having failed, where that does not depend on time. Otherwise it is null.
  virtual const Uncertain<Chance>* fixed_failure() const { return nullptr; }
  /// The running time to its first failure.
  virtual Law first_failure(const Scenario& /*scenario*/) const { return nullptr; }
  /// `name` is for errors.
  virtual std::optional<ItemCycle> long_run(const Scenario& /*scenario*/, std::string_view /*name*/) const {
    return std::nullopt;
  }
  /// The length of a stop, in the long run.
  virtual Law downtime(const Scenario& /*scenario*/) const { return nullptr; }

  /// Null unless failure and repair are all that ever happens to it. Models of fleets and machines need that.
  virtual const ItemLaws* plain_laws() const { return nullptr; }
  /// The laws that make it a Markov chain of two states, provided that they are exponential.
  virtual const ItemLaws* markov_laws(bool /*counts_stops*/) const { return plain_laws(); }
  /// Without `counts_stops`, nothing is repaired and a planned stop takes no time.
  virtual std::optional<ItemEvents> events(const Scenario& /*scenario*/, bool /*counts_stops*/) const {
    return std::nullopt;
  }

  struct CommonCause {
    double beta = 0;
    bool has_unlike_repairs = false;
  };
  /// Set for the item that stands for the common cause of a group.
  std::optional<CommonCause> cause;
};

}  // namespace rel
