#include "lang/program/program.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/text_file.hpp"
#include "lang/syntax/parser.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

using Kind = Declaration::Kind;

bool is_named(const Declaration& declaration) {
  return declaration.kind == Kind::value || declaration.kind == Kind::function;
}

}  // namespace

SourcePtr read_source(const FileProvider& files, const std::filesystem::path& path, Diagnostics& diagnostics) {
  std::string bytes = files.read(path, Limit::study_bytes);
  DecodedText text;
  try {
    text = decode_text(std::move(bytes));
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", path.string(), error.what()), "a study is a text file; save it as UTF-8");
  }
  auto source = std::make_shared<const Source>(path.string(), text.utf8, path.parent_path());
  if (text.guessed && !text.encoding.starts_with("UTF")) {
    diagnostics.warn({source.get()}, fmt::format("this file is not UTF-8, and was read as {}", text.encoding),
                     "save it as UTF-8");
  }
  return source;
}

Program::Program(const Registry& registry, const FileProvider& files, Diagnostics& diagnostics)
    : registry_(&registry), files_(&files) {
  for (const LibraryModule& module : library_modules()) {
    if (module.in_prelude) use_module({std::string(module.name)}, diagnostics);
  }
}

void Program::use_module(const Name& name, Diagnostics& diagnostics) {
  std::vector<std::string> names;
  for (const LibraryModule& module : library_modules()) {
    if (!module.in_prelude) names.emplace_back(module.name);
    if (module.name != name.text) continue;
    if (!modules_.insert(name.text).second) return;
    const SourcePtr source = sources_.emplace_back(std::make_shared<Source>(name.text, module.text, "", true));
    for (const DeclarationPtr& declaration : parse_study(*source, diagnostics))
      library_[{declaration->kind, declaration->name.text}] = declaration;
    return;
  }
  diagnostics.error(
      name.span, fmt::format("there is no module `{}`", name.text),
      suggest(name.text, names,
              fmt::format("the library has {}; a file of your own is `use \"file.rel\"`", list_names(names, "and"))));
}

void Program::read_declarations(const SourcePtr& source, Diagnostics& diagnostics, std::vector<DeclarationPtr>& found,
                                std::size_t depth) {
  sources_.push_back(source);
  files_seen_.insert(files_->identity(source->name()));
  for (const DeclarationPtr& declaration : parse_study(*source, diagnostics)) {
    found.push_back(declaration);
    if (declaration->kind == Kind::use_module) use_module(declaration->name, diagnostics);
    if (declaration->kind != Kind::use_file) continue;
    const std::filesystem::path path = source->folder() / declaration->name.text;
    if (files_seen_.contains(files_->identity(path))) continue;
    try {
      check_limit(Limit::nesting, static_cast<double>(depth), "files use one another too deeply");
      read_declarations(read_source(*files_, path, diagnostics), diagnostics, found, depth + 1);
    } catch (const Error& error) {
      diagnostics.error(declaration->name.span, error.what(), error.help());
    }
  }
}

void Program::add(const SourcePtr& source, Diagnostics& diagnostics, bool replacing) {
  if (replacing) files_seen_.clear();
  std::vector<DeclarationPtr> found;
  read_declarations(source, diagnostics, found, 0);
  if (replacing) {
    for (const DeclarationPtr& declaration : found) drop_results(*declaration);
  }
  std::set<const Declaration*> fresh;
  for (const DeclarationPtr& declaration : found) {
    fresh.insert(declaration.get());
    const auto same_text = [&](const DeclarationPtr& other) {
      return !fresh.contains(other.get()) && other->span.text() == declaration->span.text();
    };
    if (!is_named(*declaration)) {
      if (!replacing || std::none_of(declarations_.begin(), declarations_.end(), same_text))
        declarations_.push_back(declaration);
      continue;
    }
    const auto [known, is_new] = user_.try_emplace({declaration->kind, declaration->name.text}, declaration);
    if (is_new) {
      declarations_.push_back(declaration);
    } else if (replacing && !fresh.contains(known->second.get())) {
      replace(known->second, declaration);
    } else {
      diagnostics.add({declaration->name.span,
                       fmt::format("`{}` is declared twice", declaration->name.text),
                       "rename one of them; nothing can be changed once declared",
                       {{known->second->name.span, "first declared here"}}});
    }
  }
}

void Program::replace(const DeclarationPtr& old, const DeclarationPtr& with) {
  const DeclarationPtr kept = retired_.emplace_back(old);
  *std::find(declarations_.begin(), declarations_.end(), kept) = with;
  user_[{kept->kind, kept->name.text}] = with;
}

/// A report that repeats a name of an earlier one takes its place.
void Program::drop_results(const Declaration& report) {
  if (report.kind != Kind::report) return;
  const auto is_repeated = [&](const ast::Argument& old) {
    return std::any_of(report.entries.begin(), report.entries.end(),
                       [&](const ast::Argument& entry) { return entry.name.text == old.name.text; });
  };
  for (DeclarationPtr& earlier : declarations_) {
    if (earlier->kind != Kind::report || std::none_of(earlier->entries.begin(), earlier->entries.end(), is_repeated))
      continue;
    auto rest = std::make_shared<Declaration>(*retired_.emplace_back(earlier));
    std::erase_if(rest->entries, is_repeated);
    earlier = rest->entries.empty() ? nullptr : rest;
  }
  std::erase(declarations_, nullptr);
}

void Program::override_value(std::string_view assignment, Diagnostics& diagnostics) {
  const SourcePtr source =
      sources_.emplace_back(std::make_shared<Source>("--set", "let " + decode_text(std::string(assignment)).utf8));
  if (assignment.find('=') == std::string_view::npos) {
    diagnostics.error({}, fmt::format("`--set {}` gives no value", source->text().substr(4)),
                      "write `--set name=value`, as in `--set \"period=2 year\"`");
    return;
  }
  const std::vector<DeclarationPtr> parsed = parse_study(*source, diagnostics);
  if (parsed.size() > 1) diagnostics.error(parsed[1]->span, "`--set` takes one name and one expression");
  if (parsed.size() != 1) return;
  const Name& name = parsed.front()->name;
  if (const auto known = user_.find({Kind::value, name.text}); known != user_.end()) {
    replace(known->second, parsed.front());
  } else {
    diagnostics.error(name.span, fmt::format("the study declares no value `{}` to set", name.text),
                      suggest(name.text, names(Kind::value), "`--set` replaces a `let` or a block of the study"));
  }
}

const Declaration* Program::find(Kind kind, std::string_view name, bool from_library) const {
  if (const auto found = from_library ? user_.end() : user_.find({kind, name}); found != user_.end())
    return found->second.get();
  const auto found = !from_library && name.starts_with('_') ? library_.end() : library_.find({kind, name});
  return found == library_.end() ? nullptr : found->second.get();
}

std::vector<std::string> Program::names(Kind kind) const {
  std::vector<std::string> found;
  for (const Names* table : {&user_, &library_}) {
    for (const auto& [key, declaration] : *table) {
      if (key.first == kind && (table == &user_ || !key.second.starts_with('_'))) found.emplace_back(key.second);
    }
  }
  return found;
}

}  // namespace rel::lang
