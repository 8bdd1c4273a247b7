#include "lang/input/files.hpp"
#include "lang/input/open_psa/open_psa.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/laws/blend.hpp"

namespace rel::lang {
namespace {

using Role = StructureModel::Role;

/// A tree speaks of failures and a structure of what works, so each gate is turned round.
Structure structure_of_tree(const FaultTree& tree) {
  std::vector<Structure> works;
  const auto unless = [&](Signal failure) -> Structure {
    return failure.negated ? std::make_shared<Node>(Node{Node::Form::inverse, {works[failure.node]}})
                           : works[failure.node];
  };
  const auto part_for = [&](Signal failure) {
    return failure.node == 0 ? k_of_n(failure.negated ? 0 : 1, {}) : unless(failure);
  };
  for (const auto& [form, parameter, inputs] : tree.logic.nodes()) {
    std::vector<Structure> parts;
    parts.reserve(inputs.size());
    for (const Signal input : inputs) parts.push_back(part_for(input));
    if (form == Logic::Form::event) {
      const BasicEvent& event = tree.events[parameter];
      const bool is_timed = event.rate && *event.rate > 1e-300;
      if (is_timed) {
        works.push_back(
            make_item(event.name, std::make_shared<PlainItem>(limited(exponential(1 / *event.rate), event.share))));
      } else {
        works.push_back(make_item(event.name, std::make_shared<FixedItem>(event.probability.value_or(Chance{}))));
      }
    } else if (form == Logic::Form::exclusive) {
      works.push_back(std::make_shared<Node>(Node{Node::Form::alike, std::move(parts)}));
    } else {
      works.push_back(
          k_of_n(inputs.size() + 1 - std::min<std::size_t>(parameter, inputs.size() + 1), std::move(parts)));
    }
  }
  return part_for(tree.top);
}

Value build_fault_tree(const Call& call) {
  const FaultTree tree = parse_open_psa(call.files().read(call.file("file"), Limit::file_bytes), call.text("file"),
                                        call.optional_text("top"));
  auto model = call.make<StructureModel>(structure_of_tree(tree), Role::fault_tree);
  if (std::any_of(tree.events.begin(), tree.events.end(),
                  [](const BasicEvent& event) { return event.rate.has_value(); }))
    model->time_dimension = Dimension::hours();
  call.note(call.text("file"), fmt::format("The top gate \"{}\", over {}.", tree.top_name,
                                           counted(static_cast<double>(tree.events.size()), "basic event")));
  for (const std::string& note : tree.notes) call.note(call.text("file"), note);
  for (const auto& [message, help] : tree.warnings) call.warn(call.span("file"), message, help);
  return {model};
}

}  // namespace

void add_fault_trees(Registry& registry) {
  registry.add_function({"fault_tree",
                         "A fault tree from a file in the Open-PSA Model Exchange Format. The chance of its top event "
                         "is its `unreliability`.",
                         {{"file", Type::text, "the XML file, relative to the study", required},
                          {"top", Type::text, "the gate to solve, if the file has several roots"}},
                         "report { top = unreliability(fault_tree(\"cooling.xml\"), 1000 h) }",
                         build_fault_tree,
                         &StructureModel::members_of(Role::fault_tree)});
  registry.set_doubt({"fault_tree"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
