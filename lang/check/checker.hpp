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
};

/// Checks names, kinds, fields, arguments, units' names and cycles.
Checked check_program(const Program& program, Diagnostics& diagnostics);

/// Checks an expression that is not part of the program, and returns the declarations that it uses.
std::vector<const Declaration*> check_expression(const Expr& expression, const Program& program,
                                                 Diagnostics& diagnostics);

/// The error for a name that stands for nothing. `locals` are the other names in reach.
Diagnostic unknown_name(std::string_view name, Span span, const Program& program, std::vector<std::string> locals);

/// Fills in the order, and reports each cycle that has a value in it.
void order_declarations(const Program& program, Checked& checked, Diagnostics& diagnostics);

}  // namespace rel::lang
