#include "runtime/structure/items/common_cause.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/structure/items/item_kinds.hpp"

namespace rel {
namespace {

constexpr const char* own_cause_advice =
    "leave `common_cause` out, and put one object for the common cause, with laws of its own, in series with the group";

/// The same item with its hazard, or its chance of failure, multiplied by `share`.
std::shared_ptr<ItemType> share_of(const ItemType& type, double share, const Life& repair) {
  if (const auto* failure = type.fixed_failure()) {
    return std::make_shared<FixedItem>(
        failure->map([share](Chance whole) { return Chance{share * whole.yes, 1 - share + share * whole.no}; }));
  }
  return std::make_shared<PlainItem>(
      type.plain_laws()->life.changed([share](const Law& law) { return with_hazard_times(law, share); }), repair);
}

/// Empty for an item of fixed reliability.
ItemLaws laws_of(const ItemType& type) { return type.plain_laws() ? *type.plain_laws() : ItemLaws{}; }

bool same_fixed_failure(const ItemType& one, const ItemType& other) {
  const Uncertain<Chance>* first = one.fixed_failure();
  const Uncertain<Chance>* second = other.fixed_failure();
  if (!first || !second) return first == second;
  if (!std::ranges::equal(first->sources(), second->sources())) return false;
  const Scenario scenario = reference_scenario(first->sources());
  return first->under(scenario).yes == second->under(scenario).yes;
}

void require_like_items(const std::vector<Structure>& items) {
  for (const Structure& item : items) {
    if (item->form != Node::Form::item)
      throw Error("a common cause acts on single objects, not on structures", "", "items");
    const ItemType& type = *item->type;
    const ItemType& first = *items.front()->type;
    if (!type.plain_laws() && !type.fixed_failure()) {
      throw Error(fmt::format("the beta-factor model does not cover an item that {}", type.peculiarity()), "", "items");
    }
    if (!same_life(laws_of(type).life, laws_of(first).life) || !same_fixed_failure(type, first)) {
      throw Error(fmt::format("the beta-factor model needs like items, but `{}` and `{}` differ", items.front()->name,
                              item->name),
                  "for unlike items, put an object for the common cause in series with each", "items");
    }
  }
}

/// Whether it takes a part of a failure rate that changes with age.
bool splits_an_ageing_life(const ItemType& type, const Scenario& scenario) {
  if (!type.cause || type.cause->beta == 1 || type.fixed_failure()) return false;
  const LawForm form = type.first_failure(scenario)->form();
  const bool has_constant_rate =
      form.family == Family::exponential || (form.family == Family::weibull && form.shape == 1);
  return !has_constant_rate;
}

}  // namespace

std::vector<Structure> common_cause(const std::vector<Structure>& items, double beta) {
  probability(beta, "beta");
  require_like_items(items);
  if (beta == 0) return items;
  ItemType::CommonCause role{beta};
  Life repair = laws_of(*items.front()->type).repair;
  for (const Structure& item : items) {
    const Life own = laws_of(*item->type).repair;
    if (!same_life(own, repair)) role.has_unlike_repairs = true;
    if (!repair) repair = own;
  }
  const std::shared_ptr<ItemType> common = share_of(*items.front()->type, beta, repair);
  common->cause = role;
  const std::string& name = items.front()->name;
  const Structure cause = make_item(fmt::format("common cause of {}", name.substr(0, name.rfind('['))), common);
  std::vector<Structure> result;
  std::unordered_map<const Node*, Structure> made;
  std::unordered_map<const ItemType*, std::shared_ptr<const ItemType>> types;
  for (const Structure& item : items) {
    auto& type = types[item->type.get()];
    if (!type && beta == 1) type = std::make_shared<FixedItem>(Chance{0, 1});
    if (!type) type = share_of(*item->type, 1 - beta, laws_of(*item->type).repair);
    Structure& member = made[item.get()];
    if (!member)
      member = series({std::make_shared<Node>(Node{.name = item->name, .type = type, .replaces = item}), cause});
    result.push_back(member);
  }
  return result;
}

void require_repairable_cause(const Node& item, const Scenario& scenario) {
  const ItemType& type = *item.type;
  if (!type.cause || !type.is_repaired()) return;
  if (type.cause->has_unlike_repairs) {
    throw Error("the items of this common-cause group differ in their `repair`, so a common failure has no repair time",
                fmt::format("give them one `repair` law; or {}", own_cause_advice));
  }
  if (splits_an_ageing_life(type, scenario)) {
    throw Error(fmt::format("the {} cannot be counted with repair: its items age, and after a repair they are no "
                            "longer of one age, as the beta-factor model needs",
                            item.name),
                fmt::format("give the items an exponential life; or {}", own_cause_advice));
  }
}

void require_causes_age_with_items(const Layout& layout, const Scenario& scenario) {
  if (!layout.has_standby) return;
  // Each gate is marked with the innermost standby member that it lies in, or as lying in several.
  constexpr std::size_t unseen = 0;
  constexpr std::size_t several = 1;
  std::size_t marks = several + 1;
  std::vector<std::size_t> mark(layout.gates.size(), unseen);
  mark.back() = marks;
  for (std::size_t index = mark.size(); index-- > 0;) {
    const Layout::Gate& gate = layout.gates[index];
    if (gate.form == Node::Form::item && mark[index] == several && splits_an_ageing_life(*gate.node->type, scenario)) {
      throw Error(fmt::format("the {} cannot be counted in standby: its items age at different paces, and the "
                              "beta-factor model needs them to be of one age",
                              gate.node->name),
                  fmt::format("give the items an exponential life; or {}", own_cause_advice));
    }
    if (mark[index] == unseen) continue;
    const bool slows_members = gate.form == Node::Form::standby && gate.node->dormant < 1;
    for (const std::uint32_t input : gate.inputs) {
      const std::size_t claim = slows_members ? ++marks : mark[index];
      const bool is_consistent = mark[input] == unseen || mark[input] == claim;
      // All that lies in one shared member still ages together.
      if (is_consistent) mark[input] = claim;
      if (!is_consistent) mark[input] = layout.gates[input].form == Node::Form::item ? several : ++marks;
    }
  }
}

}  // namespace rel
