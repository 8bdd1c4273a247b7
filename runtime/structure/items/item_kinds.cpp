#include "runtime/structure/items/item_kinds.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/laws/blend.hpp"
#include "runtime/laws/renewed.hpp"
#include "runtime/life/long_run_limit.hpp"

namespace rel {
namespace {

Sources sources_of(const ItemLaws& laws, bool counts_stops) {
  Sources sources = laws.life.sources();
  if (counts_stops) sources.add(laws.repair.sources());
  return sources;
}

ItemEvents events_of(const ItemLaws& laws, const Scenario& scenario, bool counts_stops) {
  return {laws.life.under(scenario), counts_stops ? laws.repair.under(scenario) : nullptr};
}

/// By renewal and reward, for any laws: from the mean times up and down in one cycle, and its mean number of stops.
ItemCycle cycle_of(double running, double stopped, double stops, std::string_view name) {
  if (!(running > 0) || stopped < 0)
    throw Error(fmt::format("the mean life and repair time of `{}` must be above zero", name));
  // Such a scenario lies between those in which the item is always up and always down, so it moves no bound.
  if (std::isinf(running) && std::isinf(stopped)) return {Chance::of(0.5), 0};
  return {{1 / (1 + running / stopped), 1 / (1 + stopped / running)}, stops / (running + stopped)};
}

double mean_of(const Life& life, const Scenario& scenario) {
  return long_run_mean(life, scenario, "a `simulation` with a `horizon` gives the average up to that time");
}

}  // namespace

Sources PlainItem::sources(bool counts_stops) const { return sources_of(laws_, counts_stops); }

std::optional<ItemCycle> PlainItem::long_run(const Scenario& scenario, std::string_view name) const {
  if (!laws_.repair) return std::nullopt;
  return cycle_of(mean_of(laws_.life, scenario), mean_of(laws_.repair, scenario), 1, name);
}

std::optional<ItemEvents> PlainItem::events(const Scenario& scenario, bool counts_stops) const {
  return events_of(laws_, scenario, counts_stops);
}

Sources RenewedItem::sources(bool counts_stops) const {
  Sources sources = sources_of(laws_, counts_stops);
  if (counts_stops) sources.add(renewal_.sources());
  return sources;
}

Law RenewedItem::first_failure(const Scenario& scenario) const {
  return renewed(laws_.life.under(scenario), renew_at_);
}

std::optional<ItemCycle> RenewedItem::long_run(const Scenario& scenario, std::string_view name) const {
  if (!laws_.repair) return std::nullopt;
  const Law life = laws_.life.under(scenario);
  const Chance fails = life->failed_by(renew_at_);
  const double running = evaluate({.horizon = renew_at_}, *life);
  const double renewing = renewal_ ? mean_of(renewal_, scenario) : 0;
  const double repairing = mean_of(laws_.repair, scenario);
  const double stopped = (fails.yes > 0 ? fails.yes * repairing : 0) + (fails.no > 0 ? fails.no * renewing : 0);
  // A renewal that takes no time is no stop.
  return cycle_of(running, stopped, renewing > 0 ? 1 : fails.yes, name);
}

Law RenewedItem::downtime(const Scenario& scenario) const {
  Law repair = laws_.repair.under(scenario);
  const Law renewal = renewal_.under(scenario);
  if (!repair || !renewal || !(renewal->mean() > 0)) return repair;
  const Chance fails = laws_.life.under(scenario)->failed_by(renew_at_);
  return fails.no == 0 ? repair : mixture({{repair, fails.yes}, {renewal, fails.no}});
}

std::optional<ItemEvents> RenewedItem::events(const Scenario& scenario, bool counts_stops) const {
  ItemEvents events = events_of(laws_, scenario, counts_stops);
  events.renew_at = renew_at_;
  if (counts_stops) events.renewal = renewal_.under(scenario);
  return events;
}

}  // namespace rel
