#pragma once

#include "lang/program/checked.hpp"

namespace rel::lang {

/// Checks names, kinds, fields, arguments, units' names and cycles.
Checked check_program(const Program& program, Diagnostics& diagnostics);

/// Checks an expression that is not part of the program, and returns the declarations that it uses.
std::vector<const Declaration*> check_expression(const Expr& expression, const Program& program,
                                                 Diagnostics& diagnostics);

/// Fills in the order, and reports each cycle that has a value in it.
void order_declarations(const Program& program, Checked& checked, Diagnostics& diagnostics);

}  // namespace rel::lang
