#include <fmt/core.h>

#include <algorithm>

#include "lang/check/checker.hpp"
#include "lang/program/entry.hpp"

namespace rel::lang {
namespace {

bool holds(Span outer, Span inner) {
  return outer.source == inner.source && outer.begin <= inner.begin && inner.end <= outer.end;
}

}  // namespace

void spare_columns(std::vector<const Declaration*> with_tables, Checked& checked) {
  if (with_tables.empty() || checked.stray_members.empty()) return;
  Dependencies users;
  for (const auto& [user, uses] : checked.dependencies) {
    for (const Declaration* used : uses) users[used].push_back(user);
  }
  std::unordered_set<const Declaration*> reached(with_tables.begin(), with_tables.end());
  for (std::size_t next = 0; next < with_tables.size(); ++next) {
    for (const Declaration* user : users[with_tables[next]]) {
      if (reached.insert(user).second) with_tables.push_back(user);
    }
  }
  // Any function may be handed a row.
  std::erase_if(checked.stray_members, [&](const Checked::StrayMember& stray) {
    return reached.contains(stray.declaration) || stray.declaration->kind == Declaration::Kind::function;
  });
}

void find_unused_functions(const Program& program, Checked& checked) {
  std::vector<const Declaration*> used;
  for (const DeclarationPtr& declaration : program.declarations()) {
    if (declaration->kind == Declaration::Kind::function) {
      checked.unused_functions.insert(declaration.get());
    } else {
      used.push_back(declaration.get());
    }
  }
  for (std::size_t next = 0; next < used.size(); ++next) {
    for (const Declaration* callee : checked.dependencies[used[next]]) {
      if (checked.unused_functions.erase(callee) > 0) used.push_back(callee);
    }
  }
}

void report_stray_members(const Program& program, const Checked& checked,
                          const std::unordered_set<const Expr*>& passed_over, Diagnostics& diagnostics) {
  // Each takes a pass over all names, and a reader gives up long before this many.
  constexpr std::size_t most_reported = 200;
  if (checked.stray_members.empty()) return;
  const std::vector<Diagnostic> reported = diagnostics.sorted();
  const std::vector<std::string> names = program.registry().member_names();
  std::size_t count = 0;
  for (const Checked::StrayMember& stray : checked.stray_members) {
    const Span place = stray.name.span;
    const auto is_about_it = [&](const Diagnostic& diagnostic) {
      return diagnostic.span.source == place.source && diagnostic.span.begin == place.begin;
    };
    if (std::any_of(reported.begin(), reported.end(), is_about_it)) continue;
    if (++count > most_reported) return;
    const bool is_unreachable = checked.unused_functions.contains(stray.declaration) ||
                                std::any_of(passed_over.begin(), passed_over.end(),
                                            [&](const Expr* branch) { return holds(branch->span, place); });
    diagnostics.add({place,
                     fmt::format("this has no member `{}`, and nor has any other value", stray.name.text),
                     suggest(stray.name.text, names, "`rel doc NAME` lists the members of a kind"),
                     {},
                     is_unreachable ? Severity::warning : Severity::error});
  }
}

}  // namespace rel::lang
