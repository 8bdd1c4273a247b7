#pragma once

#include <unordered_map>
#include <unordered_set>

#include "lang/program/program.hpp"

namespace rel::lang {

using Dependencies = std::unordered_map<const Declaration*, std::vector<const Declaration*>>;

/// What can be known of a program from its text alone.
struct Checked {
  Dependencies dependencies;
  /// The user's values and functions, each after those that it uses.
  std::vector<const Declaration*> order;
  /// Bodies, results and requirements with an error, which are not evaluated.
  std::unordered_set<const Expr*> broken;
  /// Functions that no value, result or requirement leads to.
  std::unordered_set<const Declaration*> unused_functions;

  /// The columns that factors name. If one has its name from a formula, any text in the study may be it.
  std::vector<std::string> condition_names;

  /// The use of a member that no kind of value has, where no table can bring a column of that name.
  struct StrayMember {
    Name name;
    const Declaration* declaration;
  };
  std::vector<StrayMember> stray_members;
};

}  // namespace rel::lang
