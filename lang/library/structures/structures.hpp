#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/system.hpp"

namespace rel::lang {

/// An object, a structure or a system.
class StructureModel : public Model {
public:
  enum class Role { object, structure, fault_tree, system };

  StructureModel(Structure of, Role as, std::optional<std::size_t> crews = {})
      : role(as), system(std::make_shared<const System>(std::move(of), crews)), crews_(crews) {}

  const Structure& structure() const { return system->structure(); }
  const Sources& sources() const;
  /// Warns of an item that is probably copied, or shared, by mistake.
  void review(const Context& context) const;

  std::string describe() const override;
  Summary summary(Context& context) const override;
  std::optional<Value> answer(const Query& query, Context& context) const override;
  std::optional<Item> picture(Context& context) const override;

  Role role;
  std::shared_ptr<const System> system;
  /// A lone item's law or estimate, which answers for its life in its own way.
  ModelPtr life;

private:
  Value about_life(const Indicator& indicator, Dimension dimension, Context& context) const;
  std::optional<Value> about_repair(Query::Ask ask, std::optional<double> t, Context& context) const;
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
  bool common_cause = false;
  bool renewal = false;
  bool timed_renewal = false;
};
ItemFeatures features_of(const Layout& layout);
/// A sentence on how `renew_at` was counted, if any item has it.
std::string renewal_remark(const ItemFeatures& features, bool counts_repair);

using RepairableUnder = std::function<std::shared_ptr<const Repairable>(const Scenario&)>;

/// The indicators of repair, for anything that goes down and up. Nothing for any other question.
std::optional<Value> answer_repairable(Query::Ask ask, std::optional<double> t, Dimension time, const Results& results,
                                       const RepairableUnder& under);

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

Diagram block_diagram(const Structure& structure);

struct GraphDrawing {
  struct Vertex {
    std::string label;
    Diagram::Box::Style style;
  };
  struct Edge {
    std::size_t from;
    std::size_t to;
    std::string label;
  };
  std::vector<Vertex> vertices;
  std::vector<Edge> edges;
  std::size_t start = 0;
};

/// States in columns by their distance from the start, joined by labelled arrows.
Diagram state_diagram(const GraphDrawing& graph);
/// Junctions laid out in the same way, with a box on each edge.
Diagram network_diagram(const GraphDrawing& graph);

}  // namespace rel::lang
