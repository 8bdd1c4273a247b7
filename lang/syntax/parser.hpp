#pragma once

#include "lang/syntax/diagnostic.hpp"
#include "lang/syntax/tree.hpp"

namespace rel::lang {

/// After an error, parsing goes on with the next declaration.
std::vector<DeclarationPtr> parse_study(const Source& source, Diagnostics& diagnostics);

/// A source that is one expression. Null after an error.
ExprPtr parse_expression(const Source& source, Diagnostics& diagnostics);

bool starts_with_declaration(const Source& source);

/// True when the text is right so far but stops short, so that a further line may complete it.
bool is_unfinished(const Source& source);

}  // namespace rel::lang
