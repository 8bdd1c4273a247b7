#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "lang/check/checker.hpp"
#include "runtime/numerics/graph.hpp"

namespace rel::lang {
namespace {

void report_cycle(const std::vector<const Declaration*>& members, Diagnostics& diagnostics) {
  constexpr std::size_t most_named = 20;
  std::vector<std::string> names;
  std::vector<Label> labels;
  for (const Declaration* member : std::span(members).first(std::min(members.size(), most_named))) {
    names.push_back(member->name.text);
    if (members.size() > 1 && labels.size() < 4) labels.push_back({member->name.span, "part of the cycle"});
  }
  const std::string others =
      members.size() > most_named ? fmt::format(", with {} more,", members.size() - most_named) : "";
  diagnostics.add(
      {members.front()->name.span,
       members.size() == 1
           ? fmt::format("`{}` is defined in terms of itself, which is a cycle", names.front())
           : fmt::format("{}{} are defined in terms of each other, in a cycle", list_names(names, "and"), others),
       "give one of them a value of its own; an equation is solved with `solve`", std::move(labels)});
}

}  // namespace

void order_declarations(const Program& program, Checked& checked, Diagnostics& diagnostics) {
  std::vector<const Declaration*> named;
  std::unordered_map<const Declaration*, std::uint32_t> index_of;
  for (const DeclarationPtr& declaration : program.declarations()) {
    if (declaration->kind != Declaration::Kind::value && declaration->kind != Declaration::Kind::function) continue;
    index_of[declaration.get()] = static_cast<std::uint32_t>(named.size());
    named.push_back(declaration.get());
  }
  Graph uses(named.size());
  for (std::size_t user = 0; user < named.size(); ++user) {
    for (const Declaration* used : checked.dependencies[named[user]]) {
      if (const auto found = index_of.find(used); found != index_of.end()) uses[user].push_back(found->second);
    }
  }
  for (std::vector<std::uint32_t>& component : strong_components(uses)) {
    std::sort(component.begin(), component.end());
    std::vector<const Declaration*> members;
    members.reserve(component.size());
    for (const std::uint32_t index : component) members.push_back(named[index]);
    checked.order.insert(checked.order.end(), members.begin(), members.end());

    const auto& own_uses = uses[component.front()];
    const bool is_cycle =
        members.size() > 1 || std::find(own_uses.begin(), own_uses.end(), component.front()) != own_uses.end();
    const auto is_value = [](const Declaration* member) { return member->kind == Declaration::Kind::value; };
    if (!is_cycle || std::none_of(members.begin(), members.end(), is_value)) continue;
    report_cycle(members, diagnostics);
    for (const Declaration* member : members) checked.broken.insert(member->body.get());
  }
}

}  // namespace rel::lang
