#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "lang/input/files.hpp"
#include "lang/syntax/diagnostic.hpp"
#include "lang/syntax/tree.hpp"

namespace rel::lang {

class Registry;

/// A module of the standard library, embedded in the program.
struct LibraryModule {
  std::string_view name;
  std::string_view text;
  /// In reach without `use`.
  bool in_prelude = false;
};

std::vector<LibraryModule> library_modules();

/// Reads a study file in any usual encoding. Throws an Error if it cannot.
SourcePtr read_source(const FileProvider& files, const std::filesystem::path& path, Diagnostics& diagnostics);

/// A study's declarations, with those of the files and modules that it uses. Copies share their trees.
class Program {
public:
  /// It starts with the prelude. The registry and the files must outlive it.
  Program(const Registry& registry, const FileProvider& files, Diagnostics& diagnostics);

  const Registry& registry() const { return *registry_; }
  const FileProvider& files() const { return *files_; }

  /// With `replacing`, a name that an earlier call declared is replaced instead of being an error.
  void add(const SourcePtr& source, Diagnostics& diagnostics, bool replacing = false);
  /// Gives a declared value another expression, from the text `name=expression`.
  void override_value(std::string_view assignment, Diagnostics& diagnostics);
  /// Keeps a source alive for as long as values may point into it.
  void keep(SourcePtr source) { sources_.push_back(std::move(source)); }

  /// The user's names hide the library's, but the library sees only its own.
  const Declaration* find(Declaration::Kind kind, std::string_view name, bool from_library) const;
  std::vector<std::string> names(Declaration::Kind kind) const;

  /// The user's, in the order in which they were read.
  const std::vector<DeclarationPtr>& declarations() const { return declarations_; }
  const std::vector<SourcePtr>& sources() const { return sources_; }

private:
  using Names = std::map<std::pair<Declaration::Kind, std::string_view>, DeclarationPtr>;

  void read_declarations(const SourcePtr& source, Diagnostics& diagnostics, std::vector<DeclarationPtr>& found,
                         std::size_t depth);
  void use_module(const Name& name, Diagnostics& diagnostics);
  void replace(const DeclarationPtr& old, const DeclarationPtr& with);
  void drop_results(const Declaration& report);

  const Registry* registry_;
  const FileProvider* files_;
  std::vector<SourcePtr> sources_;
  std::vector<DeclarationPtr> declarations_;
  /// Replaced declarations, which older values may still point into.
  std::vector<DeclarationPtr> retired_;
  Names user_;
  Names library_;
  std::set<std::string> modules_;
  std::set<std::filesystem::path> files_seen_;
};

}  // namespace rel::lang
