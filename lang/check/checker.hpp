#pragma once

#include "lang/program/checked.hpp"

namespace rel::lang {

/// Checks names, kinds, fields, arguments, units' names and cycles.
Checked check_program(const Program& program, Diagnostics& diagnostics);

/// Checks an expression that is not part of the program, and returns the declarations that it uses.
std::vector<const Declaration*> check_expression(const Expr& expression, const Program& program,
                                                 Diagnostics& diagnostics);

/// Reports the stray members that evaluation did not. One that nothing can reach, as it is in an unused function or in
/// a branch that was `passed_over`, is only warned of.
void report_stray_members(const Program& program, const Checked& checked,
                          const std::unordered_set<const Expr*>& passed_over, Diagnostics& diagnostics);

/// Drops the stray members that may be columns of a table that one of `with_tables` makes. Evaluation checks those.
void spare_columns(std::vector<const Declaration*> with_tables, Checked& checked);

/// Fills in the unused functions.
void find_unused_functions(const Program& program, Checked& checked);

/// Fills in the order, and reports each cycle that has a value in it.
void order_declarations(const Program& program, Checked& checked, Diagnostics& diagnostics);

}  // namespace rel::lang
