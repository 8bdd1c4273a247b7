#include "lang/library/structures/structures.hpp"

#include <map>
#include <unordered_set>

#include "lang/eval/evaluator.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/structure/items/common_cause.hpp"

namespace rel::lang {
namespace {

using Role = StructureModel::Role;

Structure structure_of(const Call& call, const Value& value, std::string_view name) {
  if (value.model<LifeModel>()) {
    mismatch(call.span(name), fmt::format("`{}` needs objects, but this is {}", call.entry().name, value.describe()),
             "declare the item, as in `object pump { life = ... }`");
  }
  const auto model = call.model_in<StructureModel>(value, name, "objects or structures");
  if (model->role == Role::system) {
    mismatch(call.span(name), "a system has crews of its own, and cannot be part of another structure",
             "use its `.structure`, and make one `system` of the whole");
  }
  return model->structure();
}

Value as_value(const Call& call, Structure structure, Role role = Role::structure) {
  return {call.make<StructureModel>(std::move(structure), role)};
}

std::vector<Structure> parts_in(const Call& call, std::string_view name) {
  std::vector<Structure> parts = structures_in(call, name);
  if (parts.empty()) call.reject(name, fmt::format("`{}` needs at least one part", call.entry().name));
  warn_of_repeats(call, parts, name);
  return parts;
}

/// A structure of one part has that part's life, and with it the very bounds of its estimate.
Value joined(const Call& call, Structure whole) {
  const auto model = call.make<StructureModel>(std::move(whole), Role::structure);
  if (const auto parts = call.flattened("parts"); parts.size() == 1)
    model->life = lasting_life(*parts.front().model<StructureModel>());
  return {model};
}

Value build_k_of_n(const Call& call) {
  std::vector<Structure> parts = parts_in(call, "parts");
  const double needed = whole(call.number("k"), "k", 1);
  if (needed > static_cast<double>(parts.size()))
    call.reject("k", fmt::format("{:.0f} parts must work, but there are only {}", needed, parts.size()));
  return joined(call, k_of_n(static_cast<std::size_t>(needed), std::move(parts)));
}

Value build_copies(const Call& call) {
  const auto original = call.model<StructureModel>("x", "an object or a structure");
  const std::vector<Structure> made =
      copies(structure_of(call, call.value("x"), "x"), static_cast<std::size_t>(whole(call.number("n"), "n")),
             structures_in(call, "shared"));
  call.evaluator().spend(4 * made.size() * nodes_of(original->structure()).size(), call.place());
  std::vector<Value> values;
  for (const Structure& copy : made) {
    auto model = std::make_shared<StructureModel>(copy, original->role);
    model->time_dimension = original->time_dimension;
    model->fields = original->fields;
    model->life = original->life;
    values.push_back({std::move(model)});
  }
  return list(std::move(values));
}

Value build_common_cause(const Call& call) {
  std::vector<Value> values;
  for (Structure& member : common_cause(parts_in(call, "items"), call.number("beta")))
    values.push_back(as_value(call, std::move(member)));
  return list(std::move(values));
}

Value build_network(const Call& call) {
  Network plan;
  std::map<std::string, std::uint32_t> numbers;
  const auto name_of = [&](const Value& node, std::string_view argument) {
    return node.as<std::string>() ? *node.as<std::string>() : fmt::format("{}", call.read(node, Type::plain, argument));
  };
  const auto number_of = [&](const Value& node) {
    const auto [known, is_new] =
        numbers.try_emplace(name_of(node, "edges"), static_cast<std::uint32_t>(plan.nodes.size()));
    if (is_new) plan.nodes.push_back(known->first);
    return known->second;
  };
  std::vector<Structure> parts;
  for (const Value& row : call.evaluator().elements(call.value("edges"), call.span("edges"))) {
    if (!row.items() || row.items()->size() != 3)
      mismatch(call.span("edges"), "each edge must be `[node, node, item]`", "for example, `[\"in\", \"x\", pump]`");
    const std::uint32_t first = number_of((*row.items())[0]);
    plan.edges.emplace_back(first, number_of((*row.items())[1]));
    parts.push_back(structure_of(call, (*row.items())[2], "edges"));
  }
  for (const auto& [argument, end] : {std::pair("from", &plan.from), std::pair("to", &plan.to)}) {
    const std::string node = name_of(call.value(argument), argument);
    if (!numbers.contains(node))
      call.reject(argument, fmt::format("no edge touches the node \"{}\"", node), suggest(node, plan.nodes));
    *end = numbers[node];
  }
  if (plan.from == plan.to) call.reject("to", "`from` and `to` are the same node");
  const std::vector<std::uint32_t> order = edge_order(plan);
  if (std::none_of(order.begin(), order.end(), [&](std::uint32_t edge) {
        return plan.edges[edge].first == plan.to || plan.edges[edge].second == plan.to;
      })) {
    call.reject("edges",
                fmt::format("no path leads from \"{}\" to \"{}\", even with every item working", plan.nodes[plan.from],
                            plan.nodes[plan.to]),
                "check the spelling of the nodes");
  }
  std::vector<std::size_t> edges_at(plan.nodes.size());
  for (const auto& [first, second] : plan.edges) {
    ++edges_at[first];
    ++edges_at[second];
  }
  for (std::uint32_t node = 0; node < edges_at.size(); ++node) {
    if (edges_at[node] == 1 && node != plan.from && node != plan.to)
      call.warn(call.span("edges"),
                fmt::format("the node \"{}\" is a dead end, so its edge plays no part", plan.nodes[node]),
                "check its spelling");
  }
  return as_value(call, network(std::move(plan), std::move(parts)));
}

}  // namespace

std::vector<Structure> structures_in(const Call& call, std::string_view name) {
  std::vector<Structure> parts;
  for (const Value& value : call.flattened(name)) parts.push_back(structure_of(call, value, name));
  return parts;
}

ModelPtr lasting_life(const StructureModel& model) {
  const auto& type = model.structure()->type;
  return type && !type->plain_laws() ? nullptr : model.life;
}

const Node& object_in(const Call& call, std::string_view name) {
  const auto model = call.model<StructureModel>(name, "an object");
  if (!model->structure()->type) call.wrong_type(name, "a single object", call.value(name));
  const ItemType& type = *model->structure()->type;
  if (!stated_laws(type))
    call.reject(name, fmt::format("`{}` needs an object with a `life`, but this one {}", name, type.peculiarity()));
  return *model->structure();
}

void warn_of_repeats(const Call& call, const std::vector<Structure>& parts, std::string_view name) {
  std::unordered_set<const Node*> seen;
  for (const Structure& part : parts) {
    if (seen.insert(part.get()).second) continue;
    const std::string shown = part->name.empty() ? "..." : part->name;
    call.warn(call.span(name),
              fmt::format("{} stands here more than once, but it is one physical item",
                          part->name.empty() ? "the same structure" : "`" + shown + "`"),
              fmt::format("for independent items like it, write `copies({}, 2)`", shown));
    return;
  }
}

void add_structures(Registry& registry) {
  const Parameter parts{"parts", Type::model, "objects or structures, or lists of them", rest};
  const MemberTable* const of_structure = &StructureModel::members_of(Role::structure);
#define PART "object part { reliability = 0.9 }\n"
  registry.add_function({"series",
                         "Works while all its parts do.",
                         {parts},
                         PART "report { r = reliability(series(copies(part, 10))) }",
                         [](const Call& call) { return joined(call, series(parts_in(call, "parts"))); },
                         of_structure});
  registry.add_function({"parallel",
                         "Works while any of its parts does.",
                         {parts},
                         PART "report { r = reliability(parallel(copies(part, 2))) }",
                         [](const Call& call) { return joined(call, parallel(parts_in(call, "parts"))); },
                         of_structure});
  registry.add_function({"k_of_n",
                         "Works while at least `k` of its parts do.",
                         {{"k", Type::plain, "how many must work", required}, parts},
                         PART "report { r = reliability(k_of_n(2, copies(part, 3))) }",
                         build_k_of_n,
                         of_structure});
  registry.add_function(
      {"standby",
       "Its members run in turn. A change-over that fails stops the group until a member is repaired.",
       {{"parts", Type::model, "the members, in the order in which they run", rest},
        {"switch", Type::plain, "the chance that a change-over works; 1 by default"},
        {"dormant", Type::plain, "the pace at which a waiting member ages: 0 (default) is cold, 1 is hot"}},
       "object unit { life = exponential(mean = 1000 h) }\nreport { r = reliability(standby(copies(unit, 2), switch = "
       "0.95), 1500 h) }",
       [](const Call& call) {
         return as_value(call,
                         standby(parts_in(call, "parts"), call.number_or("switch", 1), call.number_or("dormant", 0)));
       },
       of_structure});
  registry.add_function(
      {"network",
       "Works while a path of working edges joins two nodes.",
       {{"edges", Type::model, "rows `[node, node, item]`, passable both ways; a node is a text or a number", required},
        {"from", Type::any, "the node at one end", required},
        {"to", Type::any, "the node at the other", required}},
       PART "let p = copies(part, 3)\nreport { r = reliability(network([[\"in\", \"x\", p[1]], [\"x\", \"out\", p[2]], "
            "[\"in\", \"out\", p[3]]], from = \"in\", to = \"out\")) }",
       build_network,
       of_structure});
  registry.add_function({"copies",
                         "A list of independent items or structures like `x`.",
                         {{"x", Type::model, "an object or a structure", required},
                          {"n", Type::plain, "how many", required},
                          {"shared", Type::model, "the parts of `x` that stay common to all the copies"}},
                         PART "object supply { reliability = 0.99 }\nreport { r = "
                              "reliability(parallel(copies(series(supply, part), 2, shared = [supply]))) }",
                         build_copies});
  registry.add_function(
      {"common_cause",
       "The beta-factor model. It returns the items as a list, with the share `beta` of their failures coming from one "
       "cause that fails them all.",
       {{"items", Type::model, "like objects", required},
        {"beta", Type::plain, "the common share of the failure rate, or of a fixed chance of failure", required}},
       PART "report { r = reliability(parallel(common_cause(copies(part, 2), beta = 10%))) }",
       build_common_cause,
       of_structure});
#undef PART
  registry.set_doubt({"k_of_n", "copies"}, Entry::Doubt::replayed_for_models);
}

}  // namespace rel::lang
