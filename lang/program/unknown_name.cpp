#include "lang/program/unknown_name.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/program/entry.hpp"
#include "lang/program/units.hpp"

namespace rel::lang {
namespace {

using Kind = Declaration::Kind;

/// The module that declares a name which is out of reach for want of a `use`.
std::optional<std::string_view> module_of(std::string_view name) {
  for (const LibraryModule& module : library_modules()) {
    if (!module.in_prelude && module.text.find(fmt::format("\nlet {} ", name)) != std::string_view::npos)
      return module.name;
  }
  return std::nullopt;
}

}  // namespace

Diagnostic unknown_name(std::string_view name, Span span, const Program& program, std::vector<std::string> locals) {
  std::string help;
  const auto is_result = [&](const DeclarationPtr& declaration) {
    return declaration->kind == Kind::report &&
           std::any_of(declaration->entries.begin(), declaration->entries.end(),
                       [&](const ast::Argument& entry) { return entry.name.text == name; });
  };
  if (const auto module = module_of(name)) {
    help = fmt::format("add `use {}`", *module);
  } else if (std::any_of(program.declarations().begin(), program.declarations().end(), is_result)) {
    help = fmt::format("a report's names do not enter scope; declare it with `let {} = ...` and report that", name);
  } else if (program.registry().function(name) || program.find(Kind::function, name, false)) {
    help = fmt::format("`{0}` is a function; call it, as in `{0}(...)`", name);
  } else {
    for (std::string& other : program.names(Kind::value)) locals.push_back(std::move(other));
    help = suggest(
        name, locals,
        suggest(name, unit_names(), fmt::format("declare it with `let {} = ...`; a text goes in quotes", name)));
  }
  return {span, fmt::format("`{}` is not declared", name), help, {}, Severity::error, true};
}

}  // namespace rel::lang
