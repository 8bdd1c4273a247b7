#pragma once

#include <set>

#include "lang/library/life_data/lives.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/system.hpp"

namespace rel::lang {

/// An object, a structure or a system.
class StructureModel : public Model,
                       public HasLife,
                       public HasAvailability,
                       public ExactlyRepaired,
                       public CanBeSimulated {
public:
  enum class Role { object, structure, fault_tree, system };

  StructureModel(Structure of, Role as, std::optional<std::size_t> crews = {})
      : role(as), system(std::make_shared<const System>(std::move(of), crews)), crews_(crews) {}

  const Structure& structure() const { return system->structure(); }
  const Sources& sources() const;
  /// Warns of an item that is probably copied, or shared, by mistake.
  void review(const Context& context) const;

  static const MemberTable& members_of(Role role);
  const MemberTable& members() const override { return members_of(role); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const override;
  Answer availability(State state, std::optional<double> t, const Call& call) const override;
  Answer mean_downtime(const Call& call) const override;
  Answer maintainability(double t, const Call& call) const override;
  Value simulate(const Call& call) const override;

  Role role;
  std::shared_ptr<const System> system;
  /// A lone item's law or estimate, which answers for its life in its own way.
  ModelPtr life;

private:
  Value of_whole_life(const Indicator& indicator, Dimension dimension, const Context& context) const;
  Value ask_repairable(const RepairQuestion& question, const Context& context) const override;
  Value of_stops(const RepairQuestion& question, const Context& context) const;
  /// Nothing unless it is one estimated item.
  Answer of_lone_repair(const Indicator& indicator, const Context& context) const;
  Value mean_stop(const Context& context) const;
  std::shared_ptr<const Repairable> under(const Scenario& scenario) const;
  void explain(const Context& context, bool of_first_failure) const;

  std::optional<std::size_t> crews_;
  Lazy<Sources> sources_;
  Lazy<std::shared_ptr<const Repairable>> point_;
  Lazy<Law> point_life_;
  Lazy<const Node*> copied_;
  Lazy<const Node*> doubtful_spare_;
};

/// What a note must mention, if any item has it.
struct ItemFeatures {
  /// Of its common causes.
  std::set<double> betas;
  bool renewal = false;
  bool timed_renewal = false;
};
ItemFeatures features_of(const Layout& layout);
/// A clause to follow a claim that the items are independent, if some have a common cause.
std::string cause_remark(const ItemFeatures& features);
/// A sentence on how `renew_at` was counted, if any item has it.
std::string renewal_remark(const ItemFeatures& features, bool counts_repair);

/// The objects or structures in an argument, with lists flattened.
std::vector<Structure> structures_in(const Call& call, std::string_view name);

/// The law or estimate of a lone item, unless planned renewal changes its life.
ModelPtr lasting_life(const StructureModel& model);
/// Null unless the item has `renew_at`.
inline const RenewedItem* as_renewed(const ItemType& type) { return dynamic_cast<const RenewedItem*>(&type); }
/// The `life` and `repair` that an object was given, whatever else happens to it. Null if it has no life.
inline const ItemLaws* stated_laws(const ItemType& type) {
  return as_renewed(type) ? &as_renewed(type)->laws() : type.plain_laws();
}
/// The single object in an argument. It has `stated_laws`.
const Node& object_in(const Call& call, std::string_view name);
/// Warns if one item stands twice among `parts`.
void warn_of_repeats(const Call& call, const std::vector<Structure>& parts, std::string_view name);

}  // namespace rel::lang
